//! Servers that a client on the host reaches, and clients that reach a peer in a network namespace of the test's own.

use std::net::{TcpListener, TcpStream, UdpSocket};
use std::os::unix::fs::PermissionsExt;
use std::process::Command;
use std::sync::atomic::{AtomicU16, Ordering};

use burin_tests::{Dialogue, Finished, Run, Scratch, jdk_tool, root};

use crate::program;

const JETTY: &str = "jetty9-server jetty9-http jetty9-io jetty9-util servlet-api";
const TOMCAT: &str = "tomcat10-embed-core tomcat10-annotations-api";

/// A port that is free on the host, and below those that it hands out by itself.
fn free_port() -> u16 {
    static TRIED: AtomicU16 = AtomicU16::new(0);
    let candidates =
        (0..1000).map(|_| 20_000 + (std::process::id() % 100) as u16 * 100 + TRIED.fetch_add(1, Ordering::Relaxed));
    candidates.into_iter().find(|&port| TcpListener::bind(("127.0.0.1", port)).is_ok()).unwrap()
}

/// A folder with these files of the checkout.
fn folder_with(paths: &[&str]) -> Scratch {
    let scratch = Scratch::with(&[]);
    for path in paths {
        let whole =
            if path.contains('/') { root().join(path) } else { root().join("tests/suites/command/network").join(path) };
        scratch.write(path.rsplit('/').next().unwrap(), std::fs::read(whole).unwrap());
    }
    scratch
}

/// Adds `keys.p12`, which has a key for `host`, and its certificate as `own.pem`.
fn make_keys(scratch: &Scratch, host: &str) {
    let store = "-keystore keys.p12 -storepass secret";
    let dates = "-startdate 2020/01/01 -validity 30000";
    scratch.jdk("keytool", &format!("-genkeypair {store} -keyalg EC -dname CN={host} -ext san=dns:{host} {dates}"));
    scratch.jdk("keytool", &format!("-exportcert {store} -rfc -file own.pem"));
}

fn serve(command: Command) -> Dialogue {
    let mut server = Dialogue::start(command);
    server.expect("Listening");
    server
}

fn curl(scratch: &Scratch, words: &str) -> Finished {
    scratch.tool("curl", &format!("--disable --silent --show-error --noproxy * --max-time 150 {words}"))
}

fn jars(names: &str) -> String {
    names.split(' ').map(|name| format!("/usr/share/java/{name}.jar ")).collect()
}

#[test]
fn a_port_appears_on_the_hosts_loopback_alone_and_one_that_is_taken_is_named() {
    let (scratch, port) = (folder_with(&["examples/WebStatus.java"]), free_port());
    let _server = serve(scratch.run(&format!("WebStatus.java -- {port}")));
    assert!(curl(&scratch, &format!("127.0.0.1:{port}")).text().contains("This is request 1."));
    assert!(TcpStream::connect(("127.0.0.2", port)).is_err());
    let listeners = scratch.tool("ss", &format!("--no-header --listening --tcp --numeric sport = :{port}")).text();
    assert!(listeners.split_whitespace().nth(2).unwrap().parse::<u32>().unwrap() >= 128, "the backlog: {listeners}");

    let second = scratch.run(&format!("WebStatus.java -- {port}")).finish().exits(1);
    second.says(&format!("port {port} is taken on the host")).says("BindException: Address already in use");
    scratch.run(&format!("WebStatus.java --publish {port}:8080")).finish().refuses("--publish names a port");

    let other = free_port();
    let _published = serve(scratch.run(&format!("WebStatus.java --publish 127.0.0.2:{other}:{port} -- {port}")));
    assert!(curl(&scratch, &format!("127.0.0.2:{other}")).text().contains("This is request 1."));
}

#[test]
fn a_port_of_the_boards_loopback_is_reached_too_until_it_is_closed() {
    let body = r#"
        var here = new java.net.InetSocketAddress("localhost", Integer.parseInt(args[0]));
        try (var server = new java.net.ServerSocket(); var datagrams = new java.net.DatagramSocket(here)) {
            server.bind(here);
            System.out.println("Listening");
            var packet = new java.net.DatagramPacket(new byte[9], 9);
            datagrams.receive(packet);
            System.out.println("Received " + new String(packet.getData(), 0, packet.getLength()));
            server.accept().getOutputStream().write(new byte[100_000]);
        }
        System.out.println("Closed");
        System.in.read();"#;
    let (scratch, port) = (Scratch::with(&[("Main.java", &program("Main", body))]), free_port());
    let mut server = serve(scratch.run(&format!("Main.java -- {port}")));
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    socket.send_to(b"ping", ("127.0.0.1", port)).unwrap();
    // An isolated network lets no datagram out, so the program cannot answer.
    server.expect("Received ping");
    let mut stream = TcpStream::connect(("127.0.0.1", port)).unwrap();
    std::io::Read::read_exact(&mut stream, &mut [0; 100_000]).unwrap();
    server.expect("Closed");
    assert!(TcpStream::connect(("127.0.0.1", port)).is_err());
    assert_eq!(server.finish(), Some(0));
}

#[test]
fn jetty_serves_files_plainly_and_over_both_versions_of_tls() {
    let (scratch, [plain, secure]) = (folder_with(&["JettyFiles.java"]), [free_port(), free_port()]);
    let content: String = (0..40_000).map(|number| format!("{number}\n")).collect();
    scratch.write("site/numbers.txt", &content);
    make_keys(&scratch, "localhost");
    let _server =
        serve(scratch.run(&format!("JettyFiles.java {} --file site --file keys.p12 -- {plain} {secure}", jars(JETTY))));
    curl(&scratch, &format!("127.0.0.1:{plain}/numbers.txt")).prints(&content);
    for version in ["--tls-max 1.2", "--tlsv1.3"] {
        curl(&scratch, &format!("--ipv4 --cacert own.pem {version} https://localhost:{secure}/numbers.txt"))
            .prints(&content);
    }
}

#[test]
fn tomcat_runs_a_servlet() {
    let (scratch, port) = (folder_with(&["TomcatServlet.java"]), free_port());
    let _server = serve(scratch.run(&format!("TomcatServlet.java {} -- {port}", jars(TOMCAT))));
    curl(&scratch, &format!("--data name=burin 127.0.0.1:{port}/greet")).prints("POST /greet: hello, burin\n");
}

#[test]
fn a_built_image_serves_through_each_kind_of_virtio_card_under_plain_qemu() {
    let scratch = folder_with(&["examples/WebStatus.java"]);
    scratch.burin("build WebStatus.java -o app.img").finish().exits(0);
    for card in [
        "virtio-net-pci,netdev=n,romfile=",
        "virtio-net-device,netdev=n",
        "virtio-net-device,netdev=n -global virtio-mmio.force-legacy=off",
    ] {
        let port = free_port();
        let machine = "qemu-system-aarch64 -M virt -cpu cortex-a72 -m 512 -nographic -kernel app.img";
        let network = format!("-netdev user,id=n,restrict=on,hostfwd=tcp:127.0.0.1:{port}-:8080 -device {card}");
        let _server = serve(scratch.command(Command::new("timeout"), &format!("180 {machine} {network}")));
        assert!(curl(&scratch, &format!("127.0.0.1:{port}")).text().contains("<h1>Status"), "{card}");
    }
}

/// Runs `Visitor` on a machine whose card is a tap device, beside `Peer` on the host, in a network namespace of their
/// own. QEMU gets `qemu_words` too.
fn visit(scratch: &Scratch, qemu_words: &str, words: &str) -> Finished {
    scratch.write("qemu", format!("#!/bin/sh\nexec qemu-system-aarch64 \"$@\" {qemu_words}\n"));
    std::fs::set_permissions(scratch.path("qemu"), PermissionsExt::from_mode(0o755)).unwrap();
    let burin =
        scratch.run(&format!("--qemu ./qemu --net tap:tap0 --ip 10.9.0.2/24,10.9.0.1,10.9.0.1 Visitor.java {words}"));
    let script = "ip link set lo up && ip tuntap add tap0 mode tap && ip address add 10.9.0.1/24 dev tap0 && \
                  ip link set tap0 up && exec \"$@\"";
    let mut command = scratch.command(Command::new("unshare"), "--map-root-user --net sh -c");
    command.args([script, "sh"]).arg(jdk_tool("java").get_program()).arg("Peer.java");
    command.arg(burin.get_program()).args(burin.get_args());
    command.envs(burin.get_envs().filter_map(|(name, value)| Some((name, value?))));
    command.finish().exits(0)
}

#[test]
fn ten_megabytes_pass_each_way_to_linux_with_one_frame_in_twenty_lost() {
    let relay = ["rx", "tx"].map(|way| {
        let ends = ["out", "in"].map(|end| format!("-chardev socket,id={way}-{end},path={way}-{end} ")).concat();
        format!("{ends} -object filter-redirector,id={way},netdev=net,queue={way},outdev={way}-out,indev={way}-in ")
    });
    let finished = visit(&folder_with(&["Peer.java", "Visitor.java"]), &relay.concat(), "-- echo");
    finished.prints("10000000 bytes came back unchanged\n").says("frames were lost");
}

/// The machine is like a Pi: its device tree has neither a clock nor a seed.
#[test]
fn a_client_gets_the_time_finds_a_host_and_fetches_over_tls() {
    let scratch = folder_with(&["Peer.java", "Visitor.java"]);
    make_keys(&scratch, "peer.test");
    scratch.tool("timeout", "60 qemu-system-aarch64 -M virt,dumpdtb=tree -cpu cortex-a72 -nodefaults -display none");
    let mut tree = scratch.read("tree");
    for name in [&b"arm,pl031"[..], b"rng-seed"] {
        let at = tree.windows(name.len()).position(|bytes| bytes == name).unwrap();
        tree[at] = b'x';
    }
    scratch.write("tree", tree);
    let options = "--cpus 1 --file keys.p12 -- time names fetch";
    visit(&scratch, "-dtb tree -device virtio-rng-pci", options).prints(
        "it is 2040 on eth0 /10.9.0.2\n\
         peer.test/10.9.0.1 answers a ping: true\n\
         java.net.UnknownHostException: nobody.test: Name or service not known\n\
         the JDK trusts some authorities, and not the peer\n\
         TLSv1.3: over TLS\n\
         TLSv1.2: over TLS\n",
    );
}

#[test]
fn with_no_card_there_is_only_the_loopback() {
    let body = r#"
        System.out.println(java.net.NetworkInterface.networkInterfaces().map(it -> it.getName()).toList());
        try {
            new java.net.Socket("192.0.2.1", 80);
        } catch (java.net.SocketException e) {
            System.out.println(e.getMessage());
        }"#;
    let scratch = Scratch::with(&[("Main.java", &program("Main", body))]);
    scratch.run("Main.java --net none").finish().prints("[lo]\nNetwork is unreachable\n");
    scratch.run("Main.java --net isolated").finish().prints("[eth0, lo]\nNetwork is unreachable\n");
}

#[test]
fn descriptors_run_out_with_the_usual_error_and_come_back() {
    let body = r#"
        var held = new java.util.ArrayList<AutoCloseable>();
        java.util.List<java.util.concurrent.Callable<AutoCloseable>> kinds =
                java.util.List.of(() -> new java.io.FileInputStream("/dev/null"), java.nio.channels.SocketChannel::open);
        for (var kind : kinds) {
            try {
                while (true) held.add(kind.call());
            } catch (java.io.IOException e) {
                System.out.println(held.size() + " " + e.getMessage());
            }
            held.get(0).close();
            kind.call();
            held.clear();
        }
        kinds.get(0).call();"#;
    let scratch = Scratch::with(&[("Main.java", &program("Main", body))]);
    scratch
        .run("Main.java")
        .finish()
        .prints("65536 /dev/null (Too many open files)\n65536 Too many open files\n")
        .exits(0);
}

#[test]
fn mistakes_in_the_options_are_named() {
    let scratch = Scratch::with(&[("Main.java", &program("Main", ""))]);
    for (words, message) in [
        ("--net bridge", "take user, isolated, none or tap:NAME"),
        ("--net tap:", "take user, isolated, none or tap:NAME"),
        ("--publish 80", "--publish takes"),
        ("--publish 80:0", "--publish takes"),
        ("--publish host:80:80/udp", "--publish takes"),
        ("--net none --publish 80:80", "--publish needs"),
        ("--board rpi4 --publish 80:80", "has no network card"),
        ("--ip 10.0.0.1", "ADDRESS/BITS"),
    ] {
        scratch.run(&format!("Main.java {words}")).finish().exits(2).says(message);
    }
}
