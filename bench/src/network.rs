//! The sections about the network: web servers and bulk TCP against HotSpot on Linux, and crowds of connections.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::path::PathBuf;
use std::process::Command;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use burin_abi::bootargs;

use crate::guest::{Finished, Guest, PATIENCE, Running};
use crate::hotspot::Peer;
use crate::machine::median;
use crate::report;
use crate::workshop::{Workshop, in_checkout, jdk_tool, output_of};

const JETTY: [&str; 5] = ["jetty9-server", "jetty9-http", "jetty9-io", "jetty9-util", "servlet-api"];
const ROUNDS: usize = 3;
const ROUND_SECONDS: f64 = 5.0;
/// How many megabytes a bulk transfer has. `Servers.java` knows it too.
const BULK: u64 = 64;

/// What one machine has done.
struct Figures {
    first_answer: f64,
    rate: f64,
    slowest: f64,
    /// Megabytes a second, to the guest and from it.
    bulk: [f64; 2],
}

/// Each server runs on both machines, behind QEMU's own network. burin gets a quarter of HotSpot's time to settle.
pub fn servers(workshop: &Workshop, settling: f64) -> Result<()> {
    let (classes, image) = (workshop.fresh_folder("network-classes")?, workshop.path("app.img"));
    let jars = JETTY.map(|name| PathBuf::from(format!("/usr/share/java/{name}.jar")));
    let mut javac = jdk_tool("javac");
    javac.arg("-cp").arg(std::env::join_paths(&jars)?).arg("-d").arg(&classes);
    output_of(javac.arg(in_checkout("bench/java/Servers.java")))?;
    let class_path = [&[classes][..], &jars].concat();
    output_of(workshop.burin().arg("build").args(&class_path).args(["--main", "Servers", "-o"]).arg(&image))?;

    for server in ["HttpServer", "Jetty"] {
        let words = |ports: [u16; 2]| [server.into(), ports[0].to_string(), ports[1].to_string()];
        let ports = free_ports()?;
        let line = bootargs::join(["--".into()].iter().chain(&words(ports)));
        let guest = Guest { ports: &ports, megabytes: 1024, ..Guest::new(&image, 2, line) };
        let ours = measure(guest.start(workshop)?, ports, settling / 4.0)?;
        let peer = Peer { cpus: guest.cpus, megabytes: guest.megabytes, counts_instructions: false };
        let ports = free_ports()?;
        let command = ["Servers".into()].into_iter().chain(words(ports)).collect();
        let theirs = measure(peer.serve(workshop, &class_path, command, &ports)?, ports, settling)?;

        let compare = |label: &str, unit: &str, pick: fn(&Figures) -> f64| {
            let (ours, theirs) = (pick(&ours), pick(&theirs));
            report(
                &format!("{label}, burin / HotSpot"),
                format_args!("{:.2}  ({ours:.1} / {theirs:.1} {unit})", ours / theirs),
            );
        };
        compare(&format!("{server}: requests"), "a second", |it| it.rate);
        compare(&format!("{server}: 99th percentile"), "ms", |it| it.slowest);
        compare(&format!("{server}: launch to first answer"), "ms", |it| 1000.0 * it.first_answer);
        compare("bulk TCP to the guest", "MB/s", |it| it.bulk[0]);
        compare("bulk TCP from the guest", "MB/s", |it| it.bulk[1]);
    }
    Ok(())
}

fn free_ports() -> Result<[u16; 2]> {
    let (first, second) = (TcpListener::bind("127.0.0.1:0")?, TcpListener::bind("127.0.0.1:0")?);
    Ok([first.local_addr()?.port(), second.local_addr()?.port()])
}

fn measure(mut guest: Running, [web, bulk]: [u16; 2], settling: f64) -> Result<Figures> {
    // QEMU takes a call before its guest is up, and would try the guest again only after seconds.
    while !guest.console()?.contains("listening") {
        ensure!(!guest.has_ended()? && guest.started.elapsed() < PATIENCE, "no server started:\n{}", guest.console()?);
        thread::sleep(Duration::from_millis(5));
    }
    ensure!(is_answered(web)?, "the server answers with an error");
    let first_answer = guest.started.elapsed().as_secs_f64();
    guest.lengthen_backlog(web);
    load(web, settling)?;
    let (rates, slowest): (Vec<f64>, Vec<f64>) =
        (0..ROUNDS).map(|_| load(web, ROUND_SECONDS)).collect::<Result<_>>()?;
    let (inward, outward): (Vec<f64>, Vec<f64>) = (0..ROUNDS).map(|_| transfer(bulk)).collect::<Result<_>>()?;
    Ok(Figures { first_answer, rate: median(rates), slowest: median(slowest), bulk: [inward, outward].map(median) })
}

fn is_answered(port: u16) -> io::Result<bool> {
    let mut stream = TcpStream::connect(("127.0.0.1", port))?;
    stream.set_read_timeout(Some(PATIENCE))?;
    stream.write_all(b"GET / HTTP/1.1\r\nHost: guest\r\n\r\n")?;
    let mut start = [0; 12];
    stream.read_exact(&mut start).map(|()| &start == b"HTTP/1.1 200")
}

/// Has wrk keep 16 connections busy. Returns the requests a second, and the 99th percentile in milliseconds.
fn load(port: u16, seconds: f64) -> Result<(f64, f64)> {
    let (duration, url) = (format!("{}s", seconds.ceil()), format!("http://127.0.0.1:{port}/"));
    let text =
        output_of(Command::new("wrk").args(["-t1", "-c16", "--latency", "--timeout", "30s", "-d", &duration, &url]))?;
    read_load(&text).with_context(|| format!("wrk has met errors, or printed no figures:\n{text}"))
}

fn read_load(text: &str) -> Option<(f64, f64)> {
    let after = |label| text.lines().find_map(|line| line.trim().strip_prefix(label)).map(str::trim);
    let slowest = after("99%").filter(|_| !text.contains("Non-2xx") && !text.contains("Socket errors"))?;
    let units = [("us", 0.001), ("ms", 1.0), ("s", 1000.0)];
    let (number, scale) = units.into_iter().find_map(|(unit, scale)| Some((slowest.strip_suffix(unit)?, scale)))?;
    Some((after("Requests/sec:")?.parse().ok()?, number.parse::<f64>().ok()? * scale))
}

/// The guest reads to the end, sends one byte, and then sends as much itself.
fn transfer(port: u16) -> Result<(f64, f64)> {
    let (mut stream, start) = (TcpStream::connect(("127.0.0.1", port))?, Instant::now());
    stream.set_read_timeout(Some(PATIENCE))?;
    let megabyte = vec![0; 1 << 20];
    (0..BULK).try_for_each(|_| stream.write_all(&megabyte))?;
    stream.shutdown(Shutdown::Write)?;
    stream.read_exact(&mut [0])?;
    let inward = start.elapsed();
    ensure!(io::copy(&mut stream, &mut io::sink())? == BULK << 20, "the transfer was cut short");
    Ok((BULK as f64 / inward.as_secs_f64(), BULK as f64 / (start.elapsed() - inward).as_secs_f64()))
}

/// QEMU's own network slows with each connection, so here Linux is at the other end of a tap device, in a network
/// namespace of its own.
pub fn connections(workshop: &Workshop, minutes: f64) -> Result<()> {
    let (image, burin) = (workshop.image("bench/java/Echo.java")?, workshop.burin());
    let script =
        "ip tuntap add tap0 mode tap && ip address add 10.9.0.1/24 dev tap0 && ip link set tap0 up && exec \"$@\"";
    let mut command = Command::new("unshare");
    command.args(["--map-root-user", "--net", "sh", "-c", script, "sh"]).arg(jdk_tool("java").get_program());
    command
        .arg(in_checkout("bench/java/Crowd.java"))
        .arg(minutes.to_string())
        .arg(burin.get_program())
        .arg("run")
        .arg(image);
    let timeout = (60.0 * minutes + PATIENCE.as_secs_f64()).to_string();
    command.args([
        "--net",
        "tap:tap0",
        "--ip",
        "10.9.0.2/24",
        "--memory",
        "512m",
        "--cpus",
        "2",
        "--timeout",
        &timeout,
    ]);
    let run = Finished { elapsed: Duration::ZERO, console: output_of(&mut command)? };

    let [few, many, early, late] = ["few", "many", "early", "late"].map(|name| run.value(name));
    let (few, many, early, late) = (few?, many?, early?, late?);
    report("exchanges a second, 100 open / 10,000 open", format_args!("{:.2}  ({few:.0} / {many:.0})", few / many));
    report("RAM in use with 10,000 open", format_args!("{:.0} MB", run.value("crowded")? / 1e6));
    report(
        "RAM in use after the abuse / after its first tenth",
        format_args!(
            "{:.3}  ({:.1} MB / {:.1} MB, {} connections)",
            late / early,
            late / 1e6,
            early / 1e6,
            run.value("abused")?
        ),
    );
    report("an idle server's share of a host core", format_args!("{:.1}%", 100.0 * run.value("idle")?));
    Ok(())
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_figures_of_wrk_count_only_if_it_met_no_error() {
        let text = "  Latency Distribution\n     90%    1.00ms\n     99%  812.00us\nRequests/sec:   1400.50\n";
        assert_eq!(super::read_load(text), Some((1400.5, 0.812)));
        assert_eq!(super::read_load(&format!("{text}  Socket errors: connect 0, read 3\n")), None);
    }
}
