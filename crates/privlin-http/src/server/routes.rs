//! `GET /v1/info` and `POST /v1/answer`.

use std::future::poll_fn;
use std::pin::Pin;
use std::sync::Arc;

use hyper::body::{Body, Bytes, Incoming};
use hyper::header::ALLOW;
use hyper::{Method, Response, StatusCode};
use privlin::wire::{Fault, Request};
use privlin::{Dataset, Field};
use privlin_table::Data;
use tokio::sync::{mpsc, oneshot};

use super::peer::Peer;
use super::pool::Share;
use super::reply::{Refusal, Reply};
use super::{Shared, limits};
use crate::{ANSWER_PATH, BYTES_TYPE, INFO_PATH};

/// A worker hands over its answer in chunks of this size, and runs at most [`CHUNKS_AHEAD`] ahead of the socket.
const CHUNK: usize = 256 << 10;
const CHUNKS_AHEAD: usize = 8;

type Outcome = Result<Response<Reply>, Refusal>;

pub(super) async fn respond(
    shared: &Arc<Shared>,
    peer: &Arc<Peer>,
    request: hyper::Request<Incoming>,
) -> Outcome {
    let route = [INFO_PATH, ANSWER_PATH].into_iter().find(|&route| route == request.uri().path());
    peer.progress().event.route = route;
    shared.access.check(request.headers())?;
    let only = |methods| {
        Refusal::new(StatusCode::METHOD_NOT_ALLOWED, format!("this route takes {methods}"))
            .with_header(ALLOW, methods)
    };
    match (route, request.method()) {
        (Some(INFO_PATH), &Method::GET | &Method::HEAD) => {
            Ok(Reply::whole("application/json", shared.info.clone()))
        }
        (Some(INFO_PATH), _) => Err(only("GET, HEAD")),
        (Some(_), &Method::POST) => answer(shared, peer, request.into_body()).await,
        (Some(_), _) => Err(only("POST")),
        (None, _) => Err(Refusal::new(
            StatusCode::NOT_FOUND,
            format!("this privlin server has two routes: GET {INFO_PATH} and POST {ANSWER_PATH}"),
        )),
    }
}

async fn answer(shared: &Arc<Shared>, peer: &Arc<Peer>, body: Incoming) -> Outcome {
    let memory = shared.query_bytes.share(peer);
    let bytes = read_query(body, shared.limits.query_bytes, &memory).await?;
    // Only now, so that a slow upload takes no worker from anyone.
    let seat = shared.answers.share(peer);
    if !seat.grow(1).await {
        return Err(Refusal::busy(format_args!(
            "of {} answers at once (--max-answers)",
            shared.limits.answers
        )));
    }
    let (verdict, outcome) = oneshot::channel();
    let (shared, peer) = (Arc::clone(shared), Arc::clone(peer));
    tokio::task::spawn_blocking(move || {
        let _held = (memory, seat);
        match &shared.data {
            Data::Goldilocks(dataset) => compute(&shared, &peer, dataset, bytes, verdict),
            Data::Mersenne127(dataset) => compute(&shared, &peer, dataset, bytes, verdict),
        }
    });
    outcome
        .await
        .map_err(|_| Refusal::new(StatusCode::INTERNAL_SERVER_ERROR, "the server failed to answer"))?
}

/// Memory is taken as bytes arrive, and never on the word of `Content-Length`.
async fn read_query(mut body: Incoming, limit: u64, memory: &Share) -> Result<Vec<u8>, Refusal> {
    let mut bytes = Vec::new();
    loop {
        let at_least = body.size_hint().lower().saturating_add(bytes.len() as u64);
        if at_least > limit {
            let message = format!(
                "the query has at least {at_least} bytes, and the limit is {limit} (--max-query-bytes)"
            );
            return Err(Refusal::new(StatusCode::PAYLOAD_TOO_LARGE, message));
        }
        let Some(frame) = poll_fn(|cx| Pin::new(&mut body).poll_frame(cx)).await else { return Ok(bytes) };
        let frame = frame.map_err(|_| {
            let message =
                format!("bytes are missing: the request is truncated after {} of its body", bytes.len());
            Refusal::new(StatusCode::BAD_REQUEST, message)
        })?;
        let data = frame.into_data().unwrap_or_default();
        if !memory.grow(data.len() as u64).await || bytes.try_reserve(data.len()).is_err() {
            return Err(Refusal::busy(format_args!("on the bytes of queries held at once")));
        }
        bytes.extend_from_slice(&data);
    }
}

fn compute<F: Field>(
    shared: &Shared,
    peer: &Peer,
    dataset: &Dataset<F>,
    bytes: Vec<u8>,
    verdict: oneshot::Sender<Outcome>,
) {
    let mut turn = Some(peer.servers_turn());
    let request = match admit::<F>(shared, bytes, dataset.length()) {
        Ok(request) => request,
        Err(refusal) => return drop(verdict.send(Err(refusal))),
    };
    let (sender, chunks) = mpsc::channel(CHUNKS_AHEAD);
    drop(verdict.send(Ok(Reply::streamed(BYTES_TYPE, request.answer_len(), chunks))));
    // Either the client is gone, or the body now ends short of its length, which breaks the connection.
    let _ = request.stream_answer::<Box<dyn std::error::Error>>(dataset, |piece| {
        turn = None;
        piece.chunks(CHUNK).try_for_each(|chunk| sender.blocking_send(Bytes::copy_from_slice(chunk)))?;
        turn = Some(peer.servers_turn());
        Ok(())
    });
}

fn admit<F: Field>(shared: &Shared, bytes: Vec<u8>, length: usize) -> Result<Request<F>, Refusal> {
    let request = Request::decode(bytes, shared.table).map_err(|error| {
        let status = match error {
            privlin::Error::Wire(Fault::Field { .. } | Fault::Table { .. } | Fault::TableShape { .. }) => {
                StatusCode::CONFLICT
            }
            _ => StatusCode::BAD_REQUEST,
        };
        Refusal::new(status, error.to_string())
    })?;
    let (work, limit) = (limits::work(request.query(), length), shared.limits.work);
    if work > limit {
        let message =
            format!("the query asks for {work} multiply-adds, and the limit is {limit} (--max-work)");
        return Err(Refusal::new(StatusCode::UNPROCESSABLE_ENTITY, message));
    }
    Ok(request)
}
