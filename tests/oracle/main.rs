//! `method=ip` against the paper's own formulation, on small random images.

mod paper;

use good_lp::{Expression, ProblemVariables, ResolutionError, Solution, SolverModel, microlp, variable};
use topothumb::ErrorCode;

fn optimum(program: &paper::Program) -> Option<f64> {
    let mut variables = ProblemVariables::new();
    let all: Vec<_> =
        program.limits.iter().map(|&limit| variables.add(variable().integer().min(0).max(limit))).collect();
    let objective: Expression = all.iter().zip(&program.scores).map(|(&variable, &score)| score * variable).sum();
    let mut problem = variables.maximise(&objective).using(microlp);
    for (low, terms, high) in &program.rows {
        let sum: Expression = terms.iter().map(|&(index, coefficient)| coefficient * all[index]).sum();
        let bounds = [low.is_finite().then(|| sum.clone().geq(*low)), high.is_finite().then(|| sum.leq(*high))];
        problem = problem.with_all(bounds.into_iter().flatten());
    }
    match problem.solve() {
        Ok(solution) => Some(solution.eval(&objective).round()),
        Err(ResolutionError::Infeasible) => None,
        Err(error) => panic!("{error}"),
    }
}

#[test]
fn the_lazy_form_has_the_optimum_and_the_infeasibility_of_the_papers() {
    let mut state = 1u64;
    let mut below = |bound: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as usize % bound
    };
    let mut outcomes = [0; 2];
    for round in 0..60 {
        let (factor, reach) = [(2, 0), (3, 0), (4, 1)][round % 3];
        let width = 4 * factor;
        let height = 3 * factor;
        let mut pixels = vec![vec![round % 4 == 0; width]; height];
        for _ in 0..=below(4) {
            let x = below(width);
            let y = below(height);
            let across = 1 + below(2 * factor);
            let down = 1 + below(factor);
            pixels
                .iter_mut()
                .skip(y)
                .take(down)
                .flat_map(|row| row.iter_mut().skip(x).take(across))
                .for_each(|pixel| *pixel ^= true);
        }
        let rows: Vec<String> =
            pixels.iter().map(|row| row.iter().map(|&pixel| if pixel { '1' } else { '0' }).collect()).collect();
        let file = format!("P1 {width} {height}\n{}\n", rows.join("\n"));
        let ours = match topothumb::thumbnail(
            file.as_bytes(),
            [("method", "ip"), ("foreground", "dark"), ("factor", &factor.to_string())],
        ) {
            Ok(output) => {
                let report: serde_json::Value = serde_json::from_str(output.report()).unwrap();
                assert_eq!(
                    (report["solver"]["status"].as_str(), output.topology_preserved()),
                    (Some("optimal"), Some(true))
                );
                report["solver"]["objective"].as_f64()
            }
            Err(error) => {
                assert_eq!(error.code(), ErrorCode::Infeasible);
                None
            }
        };
        assert_eq!(ours, optimum(&paper::formulate(&pixels, factor as i32, reach)), "{file}");
        outcomes[usize::from(ours.is_some())] += 1;
    }
    assert!(outcomes.iter().all(|&count| count >= 5), "both outcomes should be exercised: {outcomes:?}");
}
