"""Real origins as sources, and the files in docker/ as far as they can be tried without a container engine."""

import json
import os
import re
import shutil
import subprocess
import sys

import boto3
import kubernetes_validate
import requests
import yaml
from conftest import nginx_command

THUMBNAIL = "/v1/thumbnail/masks/sample.png"


def test_an_http_source(root, serve, launch, tmp_path):
    block = "server {{ listen 127.0.0.1:{}; root {}; gzip on; gzip_types *; }}"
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

    def start(secret, url="s3://images/masks"):
        return serve(
            SOURCES__MASKS__URL=url,
            SOURCES__MASKS__ENDPOINT=s3.url,
            SOURCES__MASKS__ACCESS_KEY_ID=key["AccessKeyId"],
            SOURCES__MASKS__SECRET_ACCESS_KEY=secret,
        )

    service, stranger = start(key["SecretAccessKey"]), start("wrong-secret")
    uploaded = requests.post(f"{service.url}/v1/thumbnail?factor=8", (root / "examples/sample.png").read_bytes())
    assert uploaded.ok and requests.get(f"{service.url}{THUMBNAIL}?factor=8").content == uploaded.content
    for path in ("none.png", "..%2Fprivate.png"):
        assert requests.get(f"{service.url}/v1/thumbnail/masks/{path}").status_code == 404
    assert requests.get(f"{stranger.url}{THUMBNAIL}").status_code == 502
    assert "wrong-secret" not in stranger.log.read_text()
    lost = start(key["SecretAccessKey"], "s3://imagse/masks")
    assert "bucket that does not exist" in requests.get(f"{lost.url}{THUMBNAIL}").json()["detail"]


def test_the_kubernetes_file_is_valid_and_its_settings_serve_the_volume(root, serve):
    objects = {item["kind"]: item for item in yaml.safe_load_all((root / "docker/kubernetes.yaml").read_text())}
    for item in objects.values():
        kubernetes_validate.validate(item, "1.31", strict=True)
    pod = objects["Deployment"]["spec"]["template"]
    assert objects["PodDisruptionBudget"]["spec"]["selector"]["matchLabels"] == pod["metadata"]["labels"]
    [container], [volume] = pod["spec"]["containers"], pod["spec"]["volumes"]
    [mount] = container["volumeMounts"]
    assert mount["name"] == volume["name"]
    claim = objects["PersistentVolumeClaim"]
    assert claim["metadata"]["name"] == volume["persistentVolumeClaim"]["claimName"]
    assert claim["spec"]["accessModes"] == ["ReadOnlyMany"]
    keys = {item["name"]: item["valueFrom"]["secretKeyRef"] for item in container["env"] if "valueFrom" in item}
    assert set(keys) == {"TOPOTHUMB_AUTH__SIGNING_KEYS", "TOPOTHUMB_AUTH__API_KEYS"}
    assert not any(key.get("optional") for key in keys.values()), "a pod must not start without its keys"
    settings = {item["name"].removeprefix("TOPOTHUMB_"): item["value"] for item in container["env"] if "value" in item}
    settings = {name: value.replace(mount["mountPath"], str(root / "examples")) for name, value in settings.items()}
    service = serve(**settings)
    for path in [THUMBNAIL, *(container[probe]["httpGet"]["path"] for probe in ("readinessProbe", "livenessProbe"))]:
        assert requests.get(service.url + path).ok


def test_the_settings_of_compose_serve_its_volumes_and_take_keys(root, serve):
    replica = yaml.safe_load((root / "docker/compose.yaml").read_text())["services"]["replica"]
    mounts = [re.fullmatch(r"\$\{\w+:-(.+)\}:(.+):ro", volume).groups() for volume in replica["volumes"]]
    shell = {"TOPOTHUMB_AUTH__API_KEYS": "api-key"}
    settings = {}
    for name, value in replica["environment"].items():
        if value := value or shell.get(name):
            for outside, inside in mounts:
                value = value.replace(inside, str((root / "docker" / outside).resolve()))
            settings[name.removeprefix("TOPOTHUMB_")] = value
    service = serve(**settings)
    assert requests.get(service.url + THUMBNAIL).ok
    assert requests.post(f"{service.url}/v1/thumbnail").status_code == 401


def test_the_dockerfile_builds_the_dependencies_before_it_copies_the_code(root, tmp_path):
    """Replays the build stage. `cargo metadata` stands in for the build: it checks the manifest and the lock file."""
    stage = (root / "docker/Dockerfile").read_text().replace("\\\n", "").split("\nFROM ")[1]
    patterns = [line[1:] for line in (root / ".dockerignore").read_text().split() if line.startswith("!")]
    context = [file for pattern in patterns for found in root.glob(pattern) for file in [found, *found.rglob("*")]]
    context = [file.relative_to(root) for file in context if file.is_file()]
    copied, copied_at_builds = set(), []
    for verb, arguments in re.findall(r"^(COPY|RUN) (.*)", stage, re.MULTILINE):
        if verb == "RUN":
            command = arguments.replace("cargo build --release", "cargo metadata --format-version 1 --no-deps")
            subprocess.run(["sh", "-ec", command], cwd=tmp_path, check=True, stdout=subprocess.DEVNULL)
            copied_at_builds.append(set(copied))
            continue
        for file in (file for file in context if file.parts[0] in arguments.split()[:-1]):
            os.makedirs(tmp_path / file.parent, exist_ok=True)
            shutil.copy(root / file, tmp_path / file)
            copied.add(str(file))
    assert copied_at_builds == [{"Cargo.toml", "Cargo.lock"}, set(map(str, context)) - {"NOTICE"}]
    for source in tmp_path.glob("src/**/*.rs"):
        is_test = "tests" in str(source.relative_to(tmp_path))
        code = "" if is_test else re.split(r"#\[cfg\((?:doc)?test\)\]", source.read_text())[0]
        for included in re.findall(r'^(?!\s*//).*include_(?:str|bytes)!\("(.+?)"\)', code, re.MULTILINE):
            assert (source.parent / included).is_file(), f"{source} needs {included}"
