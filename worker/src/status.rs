//! Transport errors as one line for the log.

use tonic::Status;

pub(crate) fn describe(status: &Status) -> String {
    let text = std::error::Error::source(status).map_or_else(|| status.message().to_owned(), causes);
    text.replace(char::is_control, " ")
}

pub(crate) fn causes(error: &(dyn std::error::Error + 'static)) -> String {
    let mut chain: Vec<_> =
        std::iter::successors(Some(error), |error| error.source()).map(ToString::to_string).collect();
    chain.dedup();
    chain.join(": ")
}
