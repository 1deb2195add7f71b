import json
import os
import shutil
import sys

import boto3
import kubernetes_validate
import requests
import yaml

THUMBNAIL = "/v1/thumbnail/masks/sample.png"


def nginx_command(folder, server_block):
    """Debian's nginx around a piece of its http block, with all its files in `folder`."""
    user = "user root;" if os.geteuid() == 0 else ""
    paths = "".join(f"{kind}_temp_path {kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    main = f"{user} daemon off; pid nginx.pid; error_log stderr; events {{}} http {{ access_log off; {paths}\n"
    (folder / "nginx.conf").write_text(main + server_block + "\n}")
    return [shutil.which("nginx") or "/usr/sbin/nginx", "-p", folder, "-e", "stderr", "-c", "nginx.conf"]


def test_nginx_caches_and_outlives_a_replica(root, serve, launch, tmp_path):
    replicas = [serve(SOURCES__MASKS__URL=(root / "examples").as_uri()) for _ in range(2)]

    def command(port):
        shipped = (root / "docker/nginx.conf").read_text()
        for name, local in {
            "replica-a:8080": f"127.0.0.1:{replicas[0].port}",
            "replica-b:8080": f"127.0.0.1:{replicas[1].port}",
            "listen 8080": f"listen 127.0.0.1:{port}",
            "/var/cache/nginx": str(tmp_path),
            "/var/log/nginx": str(tmp_path),
        }.items():
            assert name in shipped
            shipped = shipped.replace(name, local)
        return nginx_command(tmp_path, shipped)

    proxy = launch(command).url
    first, second = (requests.get(f"{proxy}{THUMBNAIL}?factor=8") for _ in range(2))
    assert [first.headers["X-Cache"], second.headers["X-Cache"]] == ["MISS", "HIT"]
    assert second.content == first.content and second.headers["Topology-Preserved"] == "true"
    assert requests.get(first.url, headers={"Accept": "application/json"}).json()["topology_preserved"]
    assert requests.get(first.url, headers={"If-None-Match": first.headers["ETag"]}).status_code == 304
    assert [requests.get(f"{proxy}{THUMBNAIL}?factor=0").headers["X-Cache"] for _ in range(2)] == ["MISS", "MISS"]
    assert all(THUMBNAIL in replica.log.read_text() for replica in replicas)

    replicas[0].kill()
    replicas[0].wait()
    sample = (root / "examples/sample.png").read_bytes()
    for width in range(60, 66):
        assert requests.post(f"{proxy}/v1/thumbnail?width={width}", data=sample).status_code == 200
        assert requests.get(f"{proxy}{THUMBNAIL}?width={width}").headers["Image-Size"] == f"{width}x{width}"


def test_an_http_source(root, serve, launch, tmp_path):
    block = "server {{ listen 127.0.0.1:{}; root {}; }}"
    origin = launch(lambda port: nginx_command(tmp_path, block.format(port, root)))
    service = serve(SOURCES__MASKS__URL=f"{origin.url}/examples/").url
    assert requests.get(f"{service}{THUMBNAIL}?factor=8").headers["Topology-Result"] == "components=13, holes=12"
    assert requests.get(f"{service}/v1/thumbnail/masks/none.png").status_code == 404
    assert requests.get(f"{service}/v1/thumbnail/masks/..%2Ftests%2Fgolden%2Fauto.png").status_code == 404
    origin.terminate()
    origin.wait()
    assert requests.get(f"{service}{THUMBNAIL}").json()["code"] == "source_failed"


def test_an_s3_source(root, serve, launch):
    # After the six calls that set it up, the server checks the signature of every request.
    s3 = launch(
        lambda port: [sys.executable, "-m", "moto.server", "-H", "127.0.0.1", "-p", str(port)],
        INITIAL_NO_AUTH_ACTION_COUNT="6",
    )
    session = boto3.Session("setup", "setup", region_name="us-east-1")
    iam, bucket = (session.client(name, endpoint_url=s3.url) for name in ("iam", "s3"))
    policy = {"Version": "2012-10-17", "Statement": [{"Effect": "Allow", "Action": "s3:*", "Resource": "*"}]}
    iam.create_user(UserName="reader")
    iam.put_user_policy(UserName="reader", PolicyName="read", PolicyDocument=json.dumps(policy))
    key = iam.create_access_key(UserName="reader")["AccessKey"]
    bucket.create_bucket(Bucket="images")
    for name in ("masks/sample.png", "private.png"):
        bucket.put_object(Bucket="images", Key=name, Body=(root / "examples/sample.png").read_bytes())

    def start(secret):
        return serve(
            SOURCES__MASKS__URL="s3://images/masks",
            SOURCES__MASKS__ENDPOINT=s3.url,
            SOURCES__MASKS__ACCESS_KEY_ID=key["AccessKeyId"],
            SOURCES__MASKS__SECRET_ACCESS_KEY=secret,
        )

    service, stranger = start(key["SecretAccessKey"]), start("wrong-secret")
    assert requests.get(f"{service.url}{THUMBNAIL}?factor=8").content == (root / "tests/golden/auto.png").read_bytes()
    for path in ("none.png", "..%2Fprivate.png"):
        assert requests.get(f"{service.url}/v1/thumbnail/masks/{path}").status_code == 404
    assert requests.get(f"{stranger.url}{THUMBNAIL}").status_code == 502
    assert "wrong-secret" not in stranger.log.read_text()


def test_the_manifests_are_valid_and_their_settings_start_the_service(root, serve):
    objects = list(yaml.safe_load_all((root / "docker/kubernetes.yaml").read_text()))
    for item in objects:
        kubernetes_validate.validate(item, "1.31", strict=True)
    container = objects[0]["spec"]["template"]["spec"]["containers"][0]
    compose = yaml.safe_load((root / "docker/compose.yaml").read_text())
    variables = {item["name"]: item["value"] for item in container["env"]} | compose["x-replica"]["environment"]
    settings = {name.removeprefix("TOPOTHUMB_"): value for name, value in variables.items()}
    service = serve(**settings | {"SOURCES__MASKS__URL": (root / "examples").as_uri()})
    for probe in ("readinessProbe", "livenessProbe"):
        assert requests.get(service.url + container[probe]["httpGet"]["path"]).ok
