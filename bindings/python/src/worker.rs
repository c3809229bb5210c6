//! Work runs on a thread of its own, while the caller waits without the GIL and looks for signals.

use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use mplan::{CancelToken, Error};
use pyo3::prelude::*;

use crate::errors::{InternalError, exception};

const BETWEEN_SIGNAL_CHECKS: Duration = Duration::from_millis(20);

enum Message<News, Output> {
    News(News),
    Done(thread::Result<Output>),
}

struct CancelOnDrop(CancelToken);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

/// `hear` gets, on the calling thread, what `work` tells. If it or a signal handler raises, the work's token is
/// cancelled and its thread is left to end by itself: not every stage looks at the token.
pub fn run_and_listen<News: Send + 'static, Output: Send + 'static>(
    py: Python,
    work: impl FnOnce(CancelToken, &(dyn Fn(News) + Sync)) -> Output + Send + 'static,
    mut hear: impl FnMut(News) -> PyResult<()>,
) -> PyResult<Output> {
    // Without a buffer, news cannot pile up behind a slow listener.
    let (sender, mut receiver) = mpsc::sync_channel(0);
    let guard = CancelOnDrop(CancelToken::new());
    let token = guard.0.clone();
    thread::Builder::new().name("mplan".into()).spawn(move || {
        let tell = |news| _ = sender.send(Message::News(news));
        _ = sender.send(Message::Done(panic::catch_unwind(AssertUnwindSafe(|| work(token, &tell)))));
    })?;
    loop {
        let inbox = &mut receiver;
        match py.detach(move || inbox.recv_timeout(BETWEEN_SIGNAL_CHECKS)) {
            Ok(Message::News(news)) => hear(news)?,
            Ok(Message::Done(Ok(output))) => return Ok(output),
            Ok(Message::Done(Err(_))) | Err(RecvTimeoutError::Disconnected) => {
                return Err(InternalError::new_err("mplan panicked; standard error tells where"));
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
        py.check_signals()?;
    }
}

/// For work that has nothing to tell on its way.
pub fn run<Output: Send + 'static>(
    py: Python,
    work: impl FnOnce(CancelToken) -> Result<Output, Error> + Send + 'static,
) -> PyResult<Output> {
    run_and_listen(py, |token, _| work(token), |()| Ok(()))?.map_err(|error| exception(py, error))
}
