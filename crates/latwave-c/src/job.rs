//! A job's life: its settings, the run in progress, and how the last one ended.

use crate::failure::{Failure, Outcome, Status, catching};
use crate::results::Results;
use crate::settings::{Settings, Value};
use latwave::Monitor;
use latwave_jobs::Columns;
use std::ffi::{CStr, CString};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::thread::JoinHandle;
use std::time::Duration;

/// The header's `latwave_job`.
pub struct Job {
    /// After a refusal, that refusal for good: a run without the setting would solve another problem.
    settings: Outcome<Settings>,
    state: State,
    message: CString,
}

enum State {
    New,
    Running(Background),
    Ended(Outcome<Results>),
}

/// A run on a thread of its own. Dropping it ends that thread.
struct Background {
    monitor: Arc<Monitor>,
    outcome: Receiver<Outcome<Columns>>,
    thread: Option<JoinHandle<()>>,
}

impl Background {
    fn start(
        work: impl FnOnce(Arc<Monitor>) -> Outcome<Columns> + Send + 'static,
    ) -> Outcome<Self> {
        let (monitor, (sender, outcome)) = (Arc::new(Monitor::default()), channel());
        let watched = monitor.clone();
        let thread = std::thread::Builder::new()
            .spawn(move || drop(sender.send(catching(|| work(watched)))))
            .map_err(|error| {
                Failure::new(Status::Failed, format!("no thread could start: {error}"))
            })?;
        Ok(Self { monitor, outcome, thread: Some(thread) })
    }

    fn wait(&self, time: Duration) -> Option<Outcome<Columns>> {
        match self.outcome.recv_timeout(time) {
            Ok(outcome) => Some(outcome),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => {
                Some(Err(Failure::new(Status::Failed, "the job's thread ended without an answer")))
            }
        }
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        self.monitor.cancel();
        drop(self.thread.take().map(JoinHandle::join));
    }
}

impl Job {
    pub(crate) fn new(kind: Outcome<&'static latwave_jobs::Job>) -> Self {
        let mut job =
            Self { settings: kind.map(Settings::new), state: State::New, message: c"".into() };
        job.call(|job| job.settings.clone().map(drop));
        job
    }

    /// Every call that can fail passes through here, which keeps its message and stops its panics.
    pub(crate) fn call(&mut self, work: impl FnOnce(&mut Self) -> Outcome) -> Status {
        let Err(failure) = catching(|| work(self)) else { return Status::Ok };
        self.message = CString::new(failure.message.replace('\0', " ")).unwrap_or_default();
        failure.status
    }

    pub(crate) fn message(&self) -> &CStr {
        &self.message
    }

    /// `read` gets the name once that is known to be one of the job's.
    pub(crate) fn set(
        &mut self,
        name: Outcome<&str>,
        read: impl FnOnce(&str) -> Outcome<Value>,
    ) -> Outcome {
        let settings = self.settings.as_mut().map_err(|refusal| refusal.clone())?;
        catching(|| settings.set(name?, read))
            .inspect_err(|refusal| self.settings = Err(refusal.clone()))
    }

    pub(crate) fn run(&mut self) -> Outcome {
        self.state = State::New;
        let solved = self.settings.clone().and_then(|settings| catching(|| settings.solve(None)));
        self.state = State::Ended(solved.map(Results::new));
        self.wait(Duration::ZERO)
    }

    pub(crate) fn start(&mut self) -> Outcome {
        self.state = State::New;
        let start =
            |settings: Settings| Background::start(move |monitor| settings.solve(Some(monitor)));
        let started = self.settings.clone().and_then(start);
        let background =
            started.inspect_err(|failure| self.state = State::Ended(Err(failure.clone())))?;
        self.state = State::Running(background);
        Ok(())
    }

    pub(crate) fn wait(&mut self, time: Duration) -> Outcome {
        if let State::Running(background) = &self.state
            && let Some(solved) = background.wait(time)
        {
            self.state = State::Ended(solved.map(Results::new));
        }
        match &self.state {
            State::New => Err(Failure::bad_call("the job has not been started")),
            State::Running(_) => Err(Failure::new(Status::Running, "the job is still running")),
            State::Ended(ended) => ended.as_ref().map(drop).map_err(Failure::clone),
        }
    }

    pub(crate) fn cancel(&mut self) -> Outcome {
        if let State::Running(background) = &self.state {
            background.monitor.cancel();
        }
        self.wait(Duration::MAX)
    }

    pub(crate) fn results(&self) -> Option<&Results> {
        match &self.state {
            State::Ended(Ok(results)) => Some(results),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_is_a_failure_on_either_thread() {
        let mut job = Job::new(Ok(latwave_jobs::jobs::ALL[0]));
        assert_eq!(job.call(|_| panic!("here")), Status::Failed);
        assert_eq!(job.message(), c"latwave has a bug: here");

        let place = String::from("there");
        job.state = State::Running(Background::start(move |_| panic!("over {place}")).unwrap());
        assert_eq!(job.call(|job| job.wait(Duration::MAX)), Status::Failed);
        assert_eq!(job.message(), c"latwave has a bug: over there");
    }
}
