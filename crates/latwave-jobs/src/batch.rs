//! Solving problems for a caller who wants all results in memory.

use crate::{Chunk, Columns, Error, Plan, Problems, Run, Schedule, Search, pipeline};

impl Problems {
    /// An array for each result field. Problems that are read from files can be solved only once.
    pub fn solve(&self, search: &Search) -> Result<Columns, Error> {
        let solved = match self.job.run {
            Run::Batch { plan, .. } => self.solve_chunks(&plan(self, search)?, search),
            Run::Single(solve) => solve(self, search).map(|report| report.to_columns()),
            Run::Whole(solve) => solve(self, search),
        };
        search.go_on().and(solved)
    }

    fn solve_chunks(&self, plan: &Plan<'_>, search: &Search) -> Result<Columns, Error> {
        let count = self.count();
        let Schedule { chunk_length, workers, options } = plan.schedule(count, search);
        let mut next = 0;
        let mut load = |chunk: &mut Chunk| {
            let range = next..count.min(next + chunk_length);
            next = range.end;
            if !range.is_empty() {
                search.go_on().and_then(|()| chunk.load(self, range.clone()))?;
            }
            Ok(range.len())
        };
        let mut all = Columns::starting_at(0, count);
        if workers == 1 {
            let (mut solve, mut chunk) = (plan.worker(options), Chunk::default());
            while load(&mut chunk)? > 0 {
                solve(&chunk, &mut all)?;
            }
            return Ok(all);
        }
        pipeline::run(
            workers,
            load,
            || {
                let mut solve = plan.worker(options.clone());
                move |first, chunk: &Chunk| {
                    let mut part = Columns::starting_at(first, chunk.range.len());
                    solve(chunk, &mut part).map(|()| part)
                }
            },
            |part| {
                all.append(part);
                Ok(())
            },
            // The monitor is the caller's, and may serve other jobs.
            || (),
        )?;
        Ok(all)
    }
}
