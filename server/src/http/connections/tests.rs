use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use axum::response::IntoResponse;
use futures_util::TryStreamExt;
use tokio::io::BufWriter;
use tokio::net::TcpStream;
use tokio::sync::Barrier;
use tokio::time::{Instant, sleep, timeout};

use super::*;
use crate::http::input::read_body;

/// The seconds for which the connection lasts if the caller sends this and then does nothing,
/// and the start of the answer. The runtime's clock jumps to each next timer.
async fn stall_after(sent: &str) -> (u64, String) {
    let (mut caller, stream) = tokio::io::duplex(1 << 18);
    let (_stop, stopping) = watch::channel(());
    caller.write_all(sent.as_bytes()).await.unwrap();
    let answer = async |request: Request| match request.uri().path() {
        "/large" => vec![b'x'; 1 << 20].into_response(),
        _ => read_body(request.into_body()).await.map_err(|error| error.status()).into_response(),
    };
    let started = Instant::now();
    let mut start = Vec::new();
    timeout(10 * TIME_FOR_HEADERS, converse(stream, answer, stopping))
        .await
        .expect("it is still open");
    caller.take(12).read_to_end(&mut start).await.unwrap();
    (started.elapsed().as_secs(), String::from_utf8(start).unwrap())
}

#[tokio::test(start_paused = true)]
async fn slow_idle_and_oversized_connections_are_closed() {
    let long_header = format!("GET / HTTP/1.1\r\ncookie: {}\r\n\r\n", "x".repeat(MAX_HEADER_BYTES));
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
    let (mut caller, stream) = tokio::io::duplex(1 << 10);
    let (_stop, stopping) = watch::channel(());
    caller.write_all(b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n").await.unwrap();
    let started = Instant::now();
    tokio::spawn(converse(stream, async |_| ().into_response(), stopping));
    caller.read_to_end(&mut Vec::new()).await.unwrap();
    assert_eq!(started.elapsed(), Duration::ZERO);
}

#[tokio::test]
async fn caller_that_closes_its_half_after_its_request_still_gets_the_answer() {
    for sent in ["GET / HTTP/1.1\r\n\r\n", "GET / HTTP/1.0\r\n\r\n"] {
        let (mut caller, stream) = tokio::io::duplex(1 << 10);
        let (_stop, stopping) = watch::channel(());
        // Like TLS, it keeps what is not flushed.
        let stream = BufWriter::new(stream);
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

/// Requests whose body reaches hyper with the head, after the answer, or only when it is asked for.
const WITH_BODIES: [&str; 4] = [
    "HEAD / HTTP/1.1\r\ncontent-length: 1\r\n\r\nx",
    "HEAD / HTTP/1.1\r\nexpect: 100-continue\r\ncontent-length: 1\r\n\r\nx",
    "HEAD / HTTP/1.1\r\ntransfer-encoding: chunked\r\n\r\n1\r\nx\r\n0\r\n\r\n",
    "HEAD / HTTP/1.1\r\nexpect: 100-continue\r\ntransfer-encoding: chunked\r\n\r\n0\r\n\r\n",
];

/// How many of 200 requests are answered, if there is room for one byte of the answers.
async fn answers_made(sent: &str, reads_body: bool, bytes_at_a_time: usize) -> usize {
    let (mut caller, input) = tokio::io::duplex(bytes_at_a_time);
    let (_unread, output) = tokio::io::duplex(1);
    let (_stop, stopping) = watch::channel(());
    let made = Arc::new(AtomicUsize::new(0));
    let counted = made.clone();
    let answer = move |request: Request| {
        counted.fetch_add(1, Relaxed);
        async move {
            if reads_body {
                read_body(request.into_body()).await.unwrap();
            }
            ().into_response()
        }
    };
    let sent = sent.repeat(200);
    let serve = converse(tokio::io::join(input, output), answer, stopping);
    drop(tokio::join!(caller.write_all(sent.as_bytes()), serve));
    made.load(Relaxed)
}

#[tokio::test(start_paused = true)]
async fn caller_that_never_reads_cannot_pile_up_answers() {
    for sent in WITH_BODIES.into_iter().chain(["HEAD / HTTP/1.1\r\n\r\n"]) {
        for reads_body in [false, true] {
            for bytes_at_a_time in [1, sent.len() - 1, sent.len(), 1 << 16] {
                let made = answers_made(sent, reads_body, bytes_at_a_time).await;
                assert_eq!(made, 1, "{sent:?}, read: {reads_body}, {bytes_at_a_time} at a time");
            }
        }
    }
}

#[tokio::test(start_paused = true)]
async fn connection_outlasts_a_body_only_if_it_was_read_or_came_with_its_head() {
    for (sent, answers_if_unread) in WITH_BODIES.into_iter().zip([2, 1, 1, 1]) {
        for (reads_body, expected) in [(true, 2), (false, answers_if_unread)] {
            let (mut caller, stream) = tokio::io::duplex(1 << 10);
            let (_stop, stopping) = watch::channel(());
            caller.write_all(sent.repeat(2).as_bytes()).await.unwrap();
            let answer = move |request: Request| async move {
                if reads_body {
                    read_body(request.into_body()).await.unwrap();
                }
                ().into_response()
            };
            converse(stream, answer, stopping).await;
            let mut answers = String::new();
            caller.read_to_string(&mut answers).await.unwrap();
            assert_eq!(answers.matches("200 OK").count(), expected, "{sent:?}: {answers}");
            assert_eq!(answers.contains("connection: close"), expected == 1, "{sent:?}");
        }
    }
}

#[tokio::test(start_paused = true)]
async fn caller_is_told_plainly_when_a_missing_or_broken_body_ends_the_connection() {
    for sent in [
        "POST / HTTP/1.1\r\ncontent-length: 5\r\n\r\n",
        "POST / HTTP/1.0\r\nconnection: keep-alive\r\ncontent-length: 5\r\n\r\n",
        "POST / HTTP/1.1\r\ntransfer-encoding: chunked\r\n\r\nzz\r\n",
    ] {
        let (mut caller, stream) = tokio::io::duplex(1 << 10);
        let (_stop, stopping) = watch::channel(());
        caller.write_all(sent.as_bytes()).await.unwrap();
        let answer = async |request: Request| {
            read_body(request.into_body()).await.unwrap_err().status().into_response()
        };
        converse(stream, answer, stopping).await;
        let mut answer = String::new();
        caller.read_to_string(&mut answer).await.unwrap();
        assert!(answer.contains("\r\nconnection: close\r\n"), "{sent:?}: {answer}");
        assert!(!answer.contains("keep-alive"), "{sent:?}: {answer}");
    }
}

#[tokio::test(start_paused = true)]
async fn answer_stays_whole_when_nonsense_follows_an_unread_body() {
    for sent in WITH_BODIES.map(|sent| sent.replace("HEAD", "POST")) {
        for next in ["BAD\r\n\r\n", "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"] {
            for body in ["done".to_owned(), "long".repeat(5000)] {
                let (mut caller, stream) = tokio::io::duplex(1 << 10);
                let (_stop, stopping) = watch::channel(());
                caller.write_all([&sent, next].concat().as_bytes()).await.unwrap();
                let copy = body.clone();
                let mut answers = String::new();
                let answer = move |request: Request| {
                    let response = copy.clone().into_response();
                    async move {
                        drop(request);
                        response
                    }
                };
                let serve = converse(stream, answer, stopping);
                tokio::join!(serve, caller.read_to_string(&mut answers)).1.unwrap();
                let (_, after_head) = answers.split_once("\r\n\r\n").unwrap();
                assert!(after_head.starts_with(&body), "{sent:?}, then {next:?}");
            }
        }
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
    let (mut caller, stream) = tokio::io::duplex(1 << 10);
    let (_stop, stopping) = watch::channel(());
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
        let (mut caller, stream) = tokio::io::duplex(1 << 10);
        let (stop, stopping) = watch::channel(());
        caller.write_all(sent.as_bytes()).await.unwrap();
        let answer = async |request: Request| {
            sleep(Duration::from_secs(if request.uri() == "/slow" { 5 } else { 0 })).await;
            "done".into_response()
        };
        let started = Instant::now();
        let mut answered = String::new();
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
    let (stop, stopping) = watch::channel(());
    let meeting = Arc::new(Barrier::new(2));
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
    let mut serving = pin!(serve(listener, answer, None, ConnectionLimits::new(&[]), stopping));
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
async fn large_request_arrives_whole() {
    let (mut caller, stream) = tokio::io::duplex(1 << 20);
    let (_stop, stopping) = watch::channel(());
    let cookie = "c".repeat(60_000);
    let body = "0123456789".repeat(50_000);
    let sent = format!(
        "POST / HTTP/1.1\r\nconnection: close\r\ncookie: {cookie}\r\ncontent-length: 500000\r\n\r\n{body}"
    );
    caller.write_all(sent.as_bytes()).await.unwrap();
    let echo = async |request: Request| {
        assert_eq!(request.headers()["cookie"].len(), 60_000);
        let chunks: Vec<_> = request.into_body().into_data_stream().try_collect().await.unwrap();
        chunks.concat().into_response()
    };
    converse(stream, echo, stopping).await;
    let mut answer = String::new();
    caller.read_to_string(&mut answer).await.unwrap();
    assert!(answer.ends_with(&format!("\r\n\r\n{body}")));
}
