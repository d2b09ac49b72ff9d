//! Shortest and closest vectors, against latwave's own other settings.

use crate::measure::{duration, header, ratio, require_equal, summarise};
use crate::problem::{PROBLEMS, Problem, Shape};
use crate::{Arguments, Outcome};
use latwave::{Method, Options};
use std::time::Duration;

fn large_grid() -> [Shape; 4] {
    [
        Shape::closest(1000, 2, 10.0),
        Shape::closest(1000, 3, 1.0),
        Shape::closest(100, 4, 1.0),
        Shape::closest(100_000, 1, 10.0),
    ]
}

/// The mean seconds and each optimum, unless a limit ended a search.
fn time(shape: Shape, options: &Options) -> Outcome<Option<(f64, Vec<f64>)>> {
    let (mut total, mut optima) = (0.0, Vec::new());
    for seed in 0..PROBLEMS {
        let Some((time, optimum)) = Problem::new(shape, seed).time(options)? else {
            return Ok(None);
        };
        total += time;
        optima.push(optimum);
    }
    Ok(Some((total / PROBLEMS as f64, optima)))
}

fn time_to_end(shape: Shape, options: &Options) -> Outcome<(f64, Vec<f64>)> {
    Ok(time(shape, options)?.ok_or("a search did not finish")?)
}

pub fn large(arguments: &Arguments) -> Outcome {
    header(&["vector", "n", "k", "P", "one thread", "two threads"]);
    let many_tiles = Shape::closest(1000, 2, 1000.0);
    for shape in
        large_grid().into_iter().chain([many_tiles]).filter(|shape| arguments.wants(shape.size))
    {
        let (one, _) = time_to_end(shape, &arguments.options())?;
        let (two, _) = time_to_end(shape, &arguments.options().threads(2))?;
        println!("{shape} {} | {} |", duration(one), duration(two));
    }
    // ψ² is about 1 + Pn, so P falls as n rises.
    header(&["vector", "n", "k", "P", "time at ψ = 100", "against a tenth of the n"]);
    for rank in [1, 2] {
        let mut previous: Option<f64> = None;
        for size in [100, 1000, 10_000, 100_000].into_iter().filter(|&size| arguments.wants(size)) {
            let shape = Shape::closest(size, rank, 1e4 / size as f64);
            let (time, _) = time_to_end(shape, &arguments.options())?;
            let growth = previous.replace(time).map(|previous| ratio(time / previous));
            println!("{shape} {} | {} |", duration(time), growth.unwrap_or_default());
        }
    }
    Ok(())
}

pub fn planner(arguments: &Arguments) -> Outcome {
    let methods = [
        Method::Sweep,
        Method::March,
        Method::Cover,
        Method::Cells,
        Method::Vertices,
        Method::Enumeration,
    ];
    header(
        &[&["vector", "n", "k", "P", "auto"], &methods.map(Method::name)[..], &["auto ÷ best"]]
            .concat(),
    );
    let borders = [
        (24, 1, 1e6),
        (40, 1, 10.0),
        (20, 2, 10.0),
        (32, 2, 1e3),
        (32, 3, 10.0),
        (44, 3, 100.0),
        (44, 4, 3.0),
        (44, 6, 1.0),
    ];
    let borders = borders.map(|(size, rank, power)| Shape::closest(size, rank, power));
    let mut ratios = Vec::new();
    for shape in Shape::peer_grid()
        .chain(borders)
        .chain(large_grid())
        .filter(|shape| arguments.wants(shape.size))
    {
        let (auto, optima) = time_to_end(shape, &arguments.options())?;
        print!("{shape} {} |", duration(auto));
        let (mut best, limit) = (f64::INFINITY, Duration::from_secs_f64(10.0 * auto + 0.02));
        for method in methods {
            if shape.rank > 1 && matches!(method, Method::Sweep | Method::March) {
                print!(" |");
            } else if let Some((forced, found)) =
                time(shape, &arguments.options().method(method).time_limit(limit))?
            {
                found
                    .iter()
                    .zip(&optima)
                    .try_for_each(|(&x, &y)| require_equal(method.name(), x, y, 1e-9))?;
                best = best.min(forced);
                print!(" {} |", duration(forced));
            } else {
                print!(" stopped |");
            }
        }
        println!(" {} |", ratio(auto / best));
        ratios.push(auto / best);
    }
    summarise("auto over the best forced method", &ratios);
    Ok(())
}
