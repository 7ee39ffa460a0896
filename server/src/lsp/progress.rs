//! Shows the progress of indexing, in clients that can.

use tokio::runtime::Handle;
use tokio::sync::mpsc;
use tower_lsp::Client;
use tower_lsp::lsp_types::notification::Progress as Notification;
use tower_lsp::lsp_types::request::WorkDoneProgressCreate;
use tower_lsp::lsp_types::*;

/// The work ends when this is dropped.
pub(super) struct Progress(mpsc::UnboundedSender<(u32, String)>);

impl Progress {
    /// The work does not wait for the client, which may never agree to show it.
    pub(super) fn begin(runtime: &Handle, client: &Client) -> Progress {
        let (sender, steps) = mpsc::unbounded_channel();
        runtime.spawn(show(client.clone(), steps));
        Progress(sender)
    }

    pub(super) fn report(&self, percentage: u32, message: String) {
        let _ = self.0.send((percentage, message));
    }
}

async fn show(client: Client, mut steps: mpsc::UnboundedReceiver<(u32, String)>) {
    let token = ProgressToken::String(format!("specmatch/indexing/{}", client.next_request_id()));
    let create = WorkDoneProgressCreateParams { token: token.clone() };
    if client.send_request::<WorkDoneProgressCreate>(create).await.is_err() {
        return;
    }
    let send = |step| {
        let value = ProgressParamsValue::WorkDone(step);
        client.send_notification::<Notification>(ProgressParams { token: token.clone(), value })
    };
    let mut shown = 0;
    let begin = WorkDoneProgressBegin {
        title: "Indexing the library".into(),
        percentage: Some(shown),
        ..Default::default()
    };
    send(WorkDoneProgress::Begin(begin)).await;
    while let Some((percentage, message)) = steps.recv().await {
        if percentage > shown {
            shown = percentage;
            let message = Some(message);
            let report =
                WorkDoneProgressReport { message, percentage: Some(shown), cancellable: None };
            send(WorkDoneProgress::Report(report)).await;
        }
    }
    send(WorkDoneProgress::End(WorkDoneProgressEnd::default())).await;
}
