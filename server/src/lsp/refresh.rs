//! Tells the client that hints, lenses and colours are stale, after a change in another file.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Notify;
use tower_lsp::Client;

use super::abilities::Abilities;

/// Gathers the changes of a burst of typing into one refresh.
const PAUSE: Duration = Duration::from_millis(200);

/// Refreshes after each call of `notify_one`. A client that never replies is asked only once.
pub(super) fn start(client: Client, abilities: Arc<Abilities>) -> Arc<Notify> {
    let stale = Arc::new(Notify::new());
    let signal = stale.clone();
    tokio::spawn(async move {
        loop {
            stale.notified().await;
            tokio::time::sleep(PAUSE).await;
            tokio::join!(
                ask(abilities.refreshes_hints, client.inlay_hint_refresh()),
                ask(abilities.refreshes_lenses, client.code_lens_refresh()),
                ask(abilities.refreshes_tokens, client.semantic_tokens_refresh()),
            );
        }
    });
    signal
}

async fn ask(is_supported: bool, request: impl Future) {
    if is_supported {
        request.await;
    }
}
