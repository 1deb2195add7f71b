//! The layers, in their order.

use std::sync::Arc;

use axum::Router;
use axum::middleware::{from_fn_with_state, map_request};
use axum::response::IntoResponse;
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::trace::TraceLayer;

use super::{cors, identity, record};
use crate::server::App;
use crate::server::problem::Problem;

/// Wraps the routes in all layers. An error names the setting that is bad.
pub(in crate::server) fn wrap(router: Router<Arc<App>>, app: &Arc<App>) -> Result<Router, String> {
    // The layer's own events are off: `record` writes the one line of a request, also when its client leaves.
    let trace = TraceLayer::new_for_http().make_span_with(identity::span);
    let trace = trace.on_request(()).on_response(()).on_body_chunk(()).on_eos(()).on_failure(());
    // The first layer is the outermost.
    let layers = (
        map_request(identity::identify),
        trace,
        from_fn_with_state(Arc::clone(app), record::observe),
        cors::layer(&app.config.server.cors_origins)?,
        CatchPanicLayer::custom(|_| Problem::internal().into_response()),
    );
    Ok(router.layer(layers).with_state(Arc::clone(app)))
}

#[cfg(test)]
mod tests {
    use axum::body::Body;
    use axum::extract::{Request, State};
    use axum::routing::get;
    use hyper::service::Service;
    use hyper_util::service::TowerToHyperService;
    use serde_json::Value;

    use super::*;
    use crate::Budget;
    use crate::config::{Config, LogLevel};
    use crate::pipeline::Cost;

    /// The log and the panic hook belong to the whole process, so the test starts itself again and reads that log.
    #[test]
    fn a_panic_is_logged_with_the_id_of_its_request() {
        const IS_CHILD: &str = "PANIC_TEST_CHILD";
        const ROUTES: [&str; 3] = ["handler", "worker", "forked"];
        if std::env::var_os(IS_CHILD).is_some() {
            return serve_panics(&ROUTES);
        }
        let child = std::process::Command::new(std::env::current_exe().unwrap())
            .args(["a_panic_is_logged_with_the_id_of_its_request", "--nocapture"])
            .env(IS_CHILD, "1")
            .output()
            .unwrap();
        let log = String::from_utf8(child.stderr).unwrap();
        assert!(child.status.success(), "{log}");
        let events: Vec<Value> = log.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        assert_eq!(events.iter().map(|event| &event["request_id"]).collect::<Vec<_>>(), ROUTES, "{log}");
        assert!(events.iter().all(|event| event["panic"].as_str().unwrap().contains("on purpose")), "{log}");
    }

    #[tokio::main]
    async fn serve_panics(routes: &[&str]) {
        const SMALL: Cost = Cost { memory: 0, work: std::time::Duration::ZERO, is_small: true };
        fn fail() {
            panic!("on purpose");
        }
        let on_worker = |work: fn(&Budget)| {
            get(async move |State(app): State<Arc<App>>| {
                let ceiling = app.intake.memory().lease().ceiling();
                app.pool.run(SMALL, ceiling, &Budget::unlimited(), move |budget, _| work(budget)).await
            })
        };
        let router = Router::new()
            .route("/handler", get(async || fail()))
            .route("/worker", on_worker(|_| fail()))
            .route("/forked", on_worker(|budget| crate::cores::join(budget, true, || (), fail).1));

        let mut config = Config::default();
        config.log.level = LogLevel::Error;
        crate::server::logging::start(&config.log);
        let service =
            TowerToHyperService::new(wrap(router, &Arc::new(App::new(config, String::new).unwrap())).unwrap());
        for route in routes {
            let request = Request::get(format!("/{route}")).header("x-request-id", *route).body(Body::empty());
            assert_eq!(service.call(request.unwrap()).await.unwrap().status(), 500);
        }
    }
}
