//! Accepts connections. axum's own loop would let a silent one stay open for ever.

use std::convert::Infallible;
use std::io;
use std::net::SocketAddr;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use axum::body::Body;
use axum::extract::Request;
use axum::response::Response;
use axum::serve::Listener;
use futures_util::FutureExt;
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::net::{TcpListener, TcpSocket};
use tokio::sync::{Semaphore, watch};
use tokio_io_timeout::TimeoutWriter;
use tokio_rustls::TlsAcceptor;

use super::bursts::Bursts;
use super::crowd::Crowd;
use super::short_reads::ShortReads;

/// Also ends idle connections, so it is longer than the minute for which proxies keep theirs.
const TIME_FOR_HEADERS: Duration = Duration::from_secs(75);
const TIME_FOR_HANDSHAKE: Duration = Duration::from_secs(10);
/// For a caller to take the next part of an answer.
const TIME_FOR_READING: Duration = Duration::from_secs(30);
/// After the last answer, for a caller to finish sending and hang up.
const TIME_FOR_LINGERING: Duration = Duration::from_secs(10);
const MOST_DISCARDED_BYTES: u64 = 32 << 20;
const MAX_HEADER_BYTES: usize = 64 << 10;
/// Further ones wait in the backlog.
const MAX_CONNECTIONS: u32 = 10_000;
const BACKLOG: u32 = 4096;

pub fn listen(address: SocketAddr) -> io::Result<TcpListener> {
    let socket = if address.is_ipv4() { TcpSocket::new_v4()? } else { TcpSocket::new_v6()? };
    #[cfg(unix)]
    {
        use rustix::process::{Resource::Nofile, Rlimit, getrlimit, setrlimit};

        // With the usual 1,024, idle connections would leave no file for the database.
        let limit = getrlimit(Nofile);
        setrlimit(Nofile, Rlimit { current: limit.maximum, ..limit }).ok();
        socket.set_reuseaddr(true)?;
    }
    socket.bind(address)?;
    socket.listen(BACKLOG)
}

/// Returns once `stopping` has changed and the requests under way are answered.
pub async fn serve<F: Future<Output = Response> + Send + 'static>(
    mut listener: TcpListener,
    answer: impl Fn(SocketAddr, Request) -> F + Clone + Send + 'static,
    tls: Option<TlsAcceptor>,
    crowd: Crowd,
    mut stopping: watch::Receiver<()>,
) {
    let places = Arc::new(Semaphore::new(MAX_CONNECTIONS as usize));
    loop {
        // Unlike the listener's own method, this waits and retries after an error.
        let next =
            async { (places.clone().acquire_owned().await, Listener::accept(&mut listener).await) };
        let (place, (stream, peer)) = tokio::select! {
            accepted = next => accepted,
            _ = stopping.changed() => break,
        };
        let Some(place) = crowd.admit(peer.ip()).map(|own| (own, place)) else { continue };
        stream.set_nodelay(true).ok();
        let (answer, stopping) = (answer.clone(), stopping.clone());
        let answer = move |request| answer(peer, request);
        // Two kinds of task, so that a plain connection does not carry room for TLS.
        match tls.clone() {
            None => tokio::spawn(converse(stream, answer, stopping).map(|()| drop(place))),
            Some(tls) => tokio::spawn(async move {
                if let Ok(Ok(stream)) =
                    tokio::time::timeout(TIME_FOR_HANDSHAKE, tls.accept(stream)).await
                {
                    converse(stream, answer, stopping).await;
                }
                drop(place);
            }),
        };
    }
    drop(listener);
    // Each open connection holds a place.
    drop(places.acquire_many(MAX_CONNECTIONS).await);
}

async fn converse<F: Future<Output = Response> + Send + 'static>(
    stream: impl AsyncRead + AsyncWrite + Unpin + Send + 'static,
    answer: impl Fn(Request) -> F + Send + 'static,
    mut stopping: watch::Receiver<()>,
) {
    let mut stream = TimeoutWriter::new(ShortReads(stream));
    stream.set_timeout(Some(TIME_FOR_READING));
    let mut stream = pin!(stream);
    let service = service_fn(move |request: Request<Incoming>| {
        answer(request.map(Body::new)).map(Ok::<_, Infallible>)
    });
    let mut connection = http1::Builder::new()
        .timer(TokioTimer::new())
        .header_read_timeout(TIME_FOR_HEADERS)
        .max_header_size(MAX_HEADER_BYTES)
        .max_buf_size(MAX_HEADER_BYTES)
        .serve_connection(TokioIo::new(Bursts::new(&mut stream)), service);
    // hyper-util's watcher would take the stream for good, and lingering needs it back.
    let end = tokio::select! {
        end = &mut connection => end,
        _ = stopping.changed() => {
            std::pin::Pin::new(&mut connection).graceful_shutdown();
            return drop(connection.await);
        }
    };
    drop(connection);
    // A request that cannot be parsed may have been answered too.
    if end.err().is_none_or(|error| error.is_parse()) {
        tokio::select! {
            () = linger(stream) => {}
            _ = stopping.changed() => {}
        }
    }
}

/// Closing with input unread resets the connection, and the caller may never see its answer.
async fn linger(mut stream: impl AsyncRead + AsyncWrite + Unpin) {
    let discard = async {
        stream.shutdown().await.ok();
        tokio::io::copy(&mut stream.take(MOST_DISCARDED_BYTES), &mut tokio::io::sink()).await
    };
    tokio::time::timeout(TIME_FOR_LINGERING, discard).await.ok();
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    use axum::response::IntoResponse;
    use futures_util::TryStreamExt;
    use tokio::net::TcpStream;
    use tokio::sync::Barrier;
    use tokio::task::JoinSet;
    use tokio::time::{Instant, sleep, timeout};

    use super::*;
    use crate::http::input::read_body;

    /// The seconds for which the connection lasts if the caller sends this and then does nothing,
    /// and the start of the answer. The runtime's clock jumps to each next timer.
    async fn stall_after(sent: &str) -> (u64, String) {
        let ((mut caller, stream), (_stop, stopping)) =
            (tokio::io::duplex(1 << 18), watch::channel(()));
        caller.write_all(sent.as_bytes()).await.unwrap();
        let answer = async |request: Request| match request.uri().path() {
            "/large" => vec![b'x'; 1 << 20].into_response(),
            _ => {
                read_body(request.into_body()).await.map_err(|error| error.status()).into_response()
            }
        };
        let (started, mut start) = (Instant::now(), Vec::new());
        timeout(10 * TIME_FOR_HEADERS, converse(stream, answer, stopping))
            .await
            .expect("it is still open");
        caller.take(12).read_to_end(&mut start).await.unwrap();
        (started.elapsed().as_secs(), String::from_utf8(start).unwrap())
    }

    #[tokio::test(start_paused = true)]
    async fn slow_idle_and_oversized_connections_are_closed() {
        let long_header =
            format!("GET / HTTP/1.1\r\ncookie: {}\r\n\r\n", "x".repeat(MAX_HEADER_BYTES));
        for (sent, seconds, answer) in [
            ("", 75, ""),
            ("GET / HTTP/1.1\r\nhost:", 75, ""),
            ("GET / HTTP/1.1\r\n\r\n", 75, "HTTP/1.1 200"),
            ("POST / HTTP/1.1\r\ncontent-length: 9\r\n\r\nhalf", 30 + 10, "HTTP/1.1 400"),
            ("GET /large HTTP/1.1\r\n\r\n", 30, "HTTP/1.1 200"),
            (&long_header, 10, "HTTP/1.1 431"),
        ] {
            assert_eq!(stall_after(sent).await, (seconds, answer.to_owned()), "{sent:.40}");
        }
    }

    #[tokio::test(start_paused = true)]
    async fn caller_that_speaks_http2_is_hung_up_on_at_once() {
        let ((mut caller, stream), (_stop, stopping)) =
            (tokio::io::duplex(1 << 10), watch::channel(()));
        caller.write_all(b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n").await.unwrap();
        let started = Instant::now();
        tokio::spawn(converse(stream, async |_| ().into_response(), stopping));
        caller.read_to_end(&mut Vec::new()).await.unwrap();
        assert_eq!(started.elapsed(), Duration::ZERO);
    }

    #[tokio::test]
    async fn answers_to_requests_that_arrive_together_leave_together() {
        let ((_stop, stopping), made) = (watch::channel(()), Arc::new(AtomicUsize::new(0)));
        let mut callers = JoinSet::new();
        for _ in 0..3 {
            let (mut caller, stream) = tokio::io::duplex(1 << 10);
            caller.write_all(b"GET / HTTP/1.1\r\n\r\n").await.unwrap();
            let (counted, seen) = (made.clone(), made.clone());
            let answer = move |_| {
                counted.fetch_add(1, Relaxed);
                async { ().into_response() }
            };
            tokio::spawn(converse(stream, answer, stopping.clone()));
            callers.spawn(async move { caller.read_u8().await.map(|_| seen.load(Relaxed)).ok() });
        }
        assert_eq!(callers.join_all().await, [Some(3); 3]);
    }

    #[tokio::test]
    async fn caller_that_closes_its_half_while_the_answer_is_held_still_gets_it() {
        for sent in ["GET / HTTP/1.1\r\n\r\n", "GET / HTTP/1.0\r\n\r\n"] {
            let ((mut caller, stream), (_stop, stopping)) =
                (tokio::io::duplex(1 << 10), watch::channel(()));
            caller.write_all(sent.as_bytes()).await.unwrap();
            let mut serving = pin!(converse(stream, async |_| "done".into_response(), stopping));
            assert!(serving.as_mut().now_or_never().is_none());
            caller.shutdown().await.unwrap();
            serving.await;
            let mut answer = String::new();
            caller.read_to_string(&mut answer).await.unwrap();
            assert!(answer.ends_with("done"), "{sent}");
        }
    }

    #[tokio::test(start_paused = true)]
    async fn held_answer_stays_whole_when_nonsense_follows_an_unread_body() {
        let unread = "POST / HTTP/1.1\r\ntransfer-encoding: chunked\r\n\r\n1\r\nx\r\n0\r\n\r\n";
        for next in ["BAD\r\n\r\n", "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"] {
            let ((mut caller, stream), (_stop, stopping)) =
                (tokio::io::duplex(1 << 10), watch::channel(()));
            caller.write_all([unread, next].concat().as_bytes()).await.unwrap();
            converse(stream, async |_| "done".into_response(), stopping).await;
            let mut answers = String::new();
            caller.read_to_string(&mut answers).await.unwrap();
            assert!(answers.split_once("\r\n\r\n").unwrap().1.starts_with("done"), "{answers}");
        }
    }

    #[tokio::test(start_paused = true)]
    async fn lingering_does_not_take_input_without_end() {
        let (mut caller, stream) = tokio::io::duplex(1 << 16);
        let mut too_much = tokio::io::repeat(0).take(MOST_DISCARDED_BYTES + (1 << 20));
        let (sent, ()) = tokio::join!(tokio::io::copy(&mut too_much, &mut caller), linger(stream));
        assert_eq!(sent.unwrap_err().kind(), io::ErrorKind::BrokenPipe);
    }

    #[tokio::test]
    async fn caller_that_reads_only_after_sending_everything_gets_the_refusal() {
        let ((mut caller, stream), (_stop, stopping)) =
            (tokio::io::duplex(1 << 10), watch::channel(()));
        let call = async move {
            caller.write_all(b"POST / HTTP/1.1\r\ncontent-length: 2000000\r\n\r\n").await.unwrap();
            caller.write_all(&vec![b'x'; 2_000_000]).await.unwrap();
            let mut answer = String::new();
            caller.read_to_string(&mut answer).await.unwrap();
            answer
        };
        let serve = converse(stream, async |_| "refused".into_response(), stopping);
        assert!(tokio::join!(call, serve).0.ends_with("refused"));
    }

    #[tokio::test(start_paused = true)]
    async fn stopping_waits_for_an_answer_but_not_for_an_idle_or_lingering_caller() {
        for (sent, seconds) in [
            ("GET / HTTP/1.1\r\n\r\n", 2),
            ("GET / HTTP/1.1\r\nconnection: close\r\n\r\n", 2),
            ("GET /slow HTTP/1.1\r\n\r\n", 5),
        ] {
            let ((mut caller, stream), (stop, stopping)) =
                (tokio::io::duplex(1 << 10), watch::channel(()));
            caller.write_all(sent.as_bytes()).await.unwrap();
            let answer = async |request: Request| {
                sleep(Duration::from_secs(if request.uri() == "/slow" { 5 } else { 0 })).await;
                "done".into_response()
            };
            let (started, mut answered) = (Instant::now(), String::new());
            let stop = sleep(Duration::from_secs(2)).map(|()| stop.send_replace(()));
            tokio::join!(converse(stream, answer, stopping), stop);
            caller.read_to_string(&mut answered).await.unwrap();
            assert_eq!(
                (started.elapsed().as_secs(), answered.ends_with("done")),
                (seconds, true),
                "{sent}"
            );
        }
    }

    #[tokio::test]
    async fn serving_ends_only_after_the_last_answer() {
        let listener = listen(([127, 0, 0, 1], 0).into()).unwrap();
        let mut caller = TcpStream::connect(listener.local_addr().unwrap()).await.unwrap();
        caller.write_all(b"GET / HTTP/1.1\r\n\r\n").await.unwrap();
        let ((stop, stopping), meeting) = (watch::channel(()), Arc::new(Barrier::new(2)));
        let answer = {
            let meeting = meeting.clone();
            move |_, _| {
                let meeting = meeting.clone();
                async move {
                    meeting.wait().await;
                    meeting.wait().await;
                    "done".into_response()
                }
            }
        };
        let mut serving = pin!(serve(listener, answer, None, Crowd::new(&[]), stopping));
        tokio::select! {
            () = &mut serving => panic!("it ended unasked"),
            _ = meeting.wait() => stop.send_replace(()),
        }
        assert!(serving.as_mut().now_or_never().is_none());
        tokio::join!(serving, meeting.wait());
        let mut answered = String::new();
        caller.read_to_string(&mut answered).await.unwrap();
        assert!(answered.ends_with("done"));
    }

    #[tokio::test(start_paused = true)]
    async fn large_request_arrives_whole_through_a_small_buffer() {
        let ((mut caller, stream), (_stop, stopping)) =
            (tokio::io::duplex(1 << 20), watch::channel(()));
        let (cookie, body) = ("c".repeat(60_000), "0123456789".repeat(50_000));
        let sent = format!(
            "POST / HTTP/1.1\r\nconnection: close\r\ncookie: {cookie}\r\ncontent-length: 500000\r\n\r\n{body}"
        );
        caller.write_all(sent.as_bytes()).await.unwrap();
        let echo = async |request: Request| {
            assert_eq!(request.headers()["cookie"].len(), 60_000);
            let chunks: Vec<_> =
                request.into_body().into_data_stream().try_collect().await.unwrap();
            assert!(chunks.iter().all(|chunk| chunk.len() < 8 << 10));
            chunks.concat().into_response()
        };
        converse(stream, echo, stopping).await;
        let mut answer = String::new();
        caller.read_to_string(&mut answer).await.unwrap();
        assert!(answer.ends_with(&format!("\r\n\r\n{body}")));
    }
}
