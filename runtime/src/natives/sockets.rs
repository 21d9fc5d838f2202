//! `burin.net.Sockets`: the library's way to the [`Network`].
//!
//! A call that fails returns the negative of its error's number. An address is an array of 18 bytes: an IPv6 address,
//! which may map an IPv4 one, and then the port. Each call lets collections go on while it lasts.

use super::binding::natives;
use super::storage::with_buffer;
use crate::base::{Result, names, platform};
use crate::execute::exception::throw;
use crate::execute::{bad_access, new};
use crate::heap::budget;
use crate::threads::{Full, Handle, Thread};
use alloc::string::String;
use alloc::vec::Vec;
use burin_platform::network::{Kind, Membership, NameError, NetError, NetResult, Setting, Socket};
use burin_platform::{Network, OutOfMemory};
use core::net::{IpAddr, Ipv6Addr, SocketAddr};
use core::ptr::{slice_from_raw_parts, slice_from_raw_parts_mut, with_exposed_provenance, with_exposed_provenance_mut};

natives! {
    "burin/net/Sockets" {
        Live "open" => open,
        Live "openPipe" => open_pipe,
        Live "cancel" => |thread: &mut Thread, it: i32| end(thread, |net| net.cancel(socket(it))),
        Live "close" => |thread: &mut Thread, it: i32| end(thread, |net| net.close(socket(it))),
        Live "bind" => bind,
        Live "listen" => |thread: &mut Thread, it: i32, most: i32| act(thread, |net| net.listen(socket(it), most as u32)),
        Live "accept" => accept,
        Live "connect" => connect,
        Live "takeError" => |thread: &mut Thread, it: i32| act(thread, |net| net.take_error(socket(it))),
        Live "shutDown" => shut_down,
        Live "receive" => receive,
        Live "send" => send,
        Live "available" => |thread: &mut Thread, it: i32| count(thread, |net| net.available(socket(it))),
        Live "address" => address,
        Live "setting" => setting,
        Live "setMembership" => set_membership,
        Live "await" => wait,
        Live "watch" => watch,
        Live "select" => select,
        Live "interrupt" => |thread: &mut Thread, it: i32, on: bool| act(thread, |net| net.interrupt(socket(it), on)),
        Live "interfaces" => interfaces,
        Live "ping" => ping,
        Live "resolve" => resolve,
    }
}

/// The most sockets that one selection reports.
const MOST_SELECTED: usize = 256;

fn socket(number: i32) -> Socket {
    Socket(number as u32)
}

/// Makes a call. If it lacks RAM, it is made again once some has been freed.
fn call<T>(thread: &mut Thread, mut work: impl FnMut(&dyn Network) -> NetResult<T>) -> Result<NetResult<T>> {
    let Some(network) = platform().network else {
        return Err(throw(
            thread,
            names::UNSUPPORTED_OPERATION,
            "--shrink has left out the network; build with --tier jit",
        ));
    };
    budget::demand(thread, Full::Native, |thread| match thread.blocked(|| work(network)) {
        Err(NetError::OutOfMemory) => Err(OutOfMemory),
        outcome => Ok(outcome),
    })
}

fn code(outcome: NetResult<usize>) -> i32 {
    outcome.map_or_else(|error| -(error as i32), |number| number as i32)
}

fn count(thread: &mut Thread, work: impl FnMut(&dyn Network) -> NetResult<usize>) -> Result<i32> {
    call(thread, work).map(code)
}

fn act(thread: &mut Thread, mut work: impl FnMut(&dyn Network) -> NetResult<()>) -> Result<i32> {
    count(thread, |network| work(network).map(|()| 0))
}

fn end(thread: &mut Thread, close: impl FnOnce(&dyn Network)) {
    thread.blocked(|| platform().network.map(close));
}

fn octets(address: IpAddr) -> [u8; 16] {
    match address {
        IpAddr::V4(address) => address.to_ipv6_mapped().octets(),
        IpAddr::V6(address) => address.octets(),
    }
}

fn read_address(thread: &Thread, array: Handle) -> SocketAddr {
    let mut bytes = [0; 18];
    array.get(thread).read_bytes(0, &mut bytes);
    let [ip @ .., high, low] = bytes;
    SocketAddr::new(Ipv6Addr::from(ip).to_canonical(), u16::from_be_bytes([high, low]))
}

fn write_address(thread: &Thread, array: Handle, address: SocketAddr) {
    array.get(thread).write_bytes(0, &octets(address.ip()));
    array.get(thread).write_bytes(16, &address.port().to_be_bytes());
}

/// A negative wait is for ever.
fn deadline(nanos: i64) -> Option<u64> {
    u64::try_from(nanos).ok().map(|nanos| platform().clock.nanos().saturating_add(nanos))
}

fn open(thread: &mut Thread, kind: i32) -> Result<i32> {
    let kind = [Kind::Stream, Kind::Datagram, Kind::Selector].get(kind as usize).copied().ok_or(NetError::Invalid);
    count(thread, |network| Ok(network.open(kind?)?.0 as usize))
}

/// The end to read from is in the upper half.
fn open_pipe(thread: &mut Thread) -> Result<i64> {
    let ends = call(thread, |network| network.open_pipe())?;
    Ok(ends.map_or_else(|error| -(error as i64), |[reader, writer]| i64::from(reader.0) << 32 | i64::from(writer.0)))
}

fn bind(thread: &mut Thread, number: i32, address: Handle) -> Result<i32> {
    let address = read_address(thread, address);
    act(thread, |network| network.bind(socket(number), address))
}

fn accept(thread: &mut Thread, number: i32, peer: Handle) -> Result<i32> {
    let accepted = call(thread, |network| network.accept(socket(number)))?;
    Ok(code(accepted.inspect(|it| write_address(thread, peer, it.1)).map(|(socket, _)| socket.0 as usize)))
}

fn connect(thread: &mut Thread, number: i32, peer: Option<Handle>) -> Result<i32> {
    let peer = peer.map(|peer| read_address(thread, peer));
    act(thread, |network| network.connect(socket(number), peer))
}

fn shut_down(thread: &mut Thread, number: i32, reading: bool, writing: bool) -> Result<i32> {
    act(thread, |network| network.shut_down(socket(number), reading, writing))
}

/// Whether a buffer is a mapped file's. The network then gets a copy, since it must not wait for a disk with its lock
/// held.
fn is_mapped(buffer: i64) -> bool {
    platform().storage.is_some_and(|storage| storage.may_be_mapped(buffer as usize))
}

fn receive(thread: &mut Thread, number: i32, buffer: i64, length: i32, sender: Option<Handle>) -> Result<i32> {
    let bytes = slice_from_raw_parts_mut(with_exposed_provenance_mut(buffer as usize), length as usize);
    // SAFETY: the JDK passes the part of a direct buffer that is to be filled, and keeps that alive meanwhile.
    let bytes = if length > 0 { unsafe { &mut *bytes } } else { &mut [] };
    let receive =
        |thread: &mut Thread, bytes: &mut [u8]| call(thread, |network| network.receive(socket(number), bytes));
    let received = match is_mapped(buffer) {
        true => with_buffer(thread, length, |thread, copy| {
            Ok(receive(thread, copy)?.inspect(|&(count, _)| bytes[..count].copy_from_slice(&copy[..count])))
        })?,
        false => receive(thread, bytes)?,
    };
    if let (Ok((_, Some(address))), Some(array)) = (received, sender) {
        write_address(thread, array, address);
    }
    Ok(code(received.map(|(count, _)| count)))
}

fn send(thread: &mut Thread, number: i32, buffer: i64, length: i32, target: Option<Handle>) -> Result<i32> {
    let bytes = slice_from_raw_parts(with_exposed_provenance(buffer as usize), length as usize);
    // SAFETY: the JDK passes the part of a direct buffer that is to be sent, and keeps that alive meanwhile.
    let bytes = if length > 0 { unsafe { &*bytes } } else { &[] };
    let target = target.map(|target| read_address(thread, target));
    let send = |thread: &mut Thread, bytes: &[u8]| count(thread, |network| network.send(socket(number), bytes, target));
    match is_mapped(buffer) {
        true => with_buffer(thread, length, |thread, copy| {
            copy.copy_from_slice(&bytes[..copy.len()]);
            bad_access::check(thread).and_then(|()| send(thread, copy))
        }),
        false => send(thread, bytes),
    }
}

fn address(thread: &mut Thread, number: i32, is_of_peer: bool, array: Handle) -> Result<i32> {
    let found = call(thread, |network| {
        let (own, peer) = network.addresses(socket(number))?;
        if is_of_peer { peer.ok_or(NetError::NotConnected) } else { Ok(own) }
    })?;
    Ok(code(found.map(|address| write_address(thread, array, address)).map(|()| 0)))
}

/// The value is in the lower half of the result, since it may be negative.
fn setting(thread: &mut Thread, number: i32, which: i32, is_set: bool, value: i32) -> Result<i64> {
    let which = Setting::ALL.get(which as usize).copied().ok_or(NetError::Invalid);
    let value = call(thread, |network| network.setting(socket(number), which?, is_set.then_some(value)))?;
    Ok(value.map_or_else(|error| -(error as i64), |value| (value as u32).into()))
}

fn set_membership(
    thread: &mut Thread,
    number: i32,
    group: Handle,
    sender: Option<Handle>,
    is_block: bool,
    holds: bool,
) -> Result<i32> {
    let group = read_address(thread, group).ip();
    let rule = match sender.map(|sender| read_address(thread, sender).ip()) {
        None => Membership::Group(group),
        Some(sender) if is_block => Membership::Blocked(group, sender),
        Some(sender) => Membership::Sender(group, sender),
    };
    act(thread, |network| network.set_membership(socket(number), rule, holds))
}

fn wait(thread: &mut Thread, number: i32, interest: i32, nanos: i64) -> Result<i32> {
    let deadline = deadline(nanos);
    count(thread, |network| Ok(network.wait(socket(number), interest as u32, deadline)? as usize))
}

fn watch(thread: &mut Thread, selector: i32, number: i32, interest: i32) -> Result<i32> {
    act(thread, |network| network.watch(socket(selector), socket(number), interest as u32))
}

/// Stores two numbers in `array` for each socket that is ready: its own, and its bits.
fn select(thread: &mut Thread, selector: i32, array: Handle, nanos: i64) -> Result<i32> {
    let (mut found, deadline) = ([[0; 2]; MOST_SELECTED], deadline(nanos));
    let room = MOST_SELECTED.min(array.get(thread).length() as usize / 2);
    let count = count(thread, |network| network.select(socket(selector), &mut found[..room], deadline))?;
    let numbers = found[..count.max(0) as usize].as_flattened();
    (0..).zip(numbers).for_each(|(index, &number)| array.get(thread).set_element(index, number));
    Ok(count)
}

/// A line for each: its name, its MTU, its Ethernet address in hexadecimal or `-`, and each `ADDRESS/BITS`.
fn interfaces(thread: &mut Thread) -> Result<String> {
    let all = call(thread, |network| Ok(network.interfaces()))?.unwrap_or_default();
    let lines = all.iter().map(|it| {
        let hardware = it.hardware_address.map(|bytes| bytes.map(|byte| alloc::format!("{byte:02x}")).concat());
        let addresses: Vec<String> =
            it.addresses.iter().map(|(address, bits)| alloc::format!("{address}/{bits}")).collect();
        alloc::format!("{} {} {} {}\n", it.name, it.mtu, hardware.as_deref().unwrap_or("-"), addresses.join(" "))
    });
    Ok(lines.collect())
}

fn ping(thread: &mut Thread, target: Handle, nanos: i64) -> Result<bool> {
    let (target, deadline) = (read_address(thread, target).ip(), deadline(nanos).unwrap_or(u64::MAX));
    Ok(call(thread, |network| network.ping(target, deadline))? == Ok(true))
}

/// Sixteen bytes for each address. There are none if the host is unknown, and the result is null if no server answers.
fn resolve<'s>(thread: &mut Thread<'s>, name: String) -> Result<Option<Handle<'s>>> {
    let network = platform().network.ok_or(NameError::NoAnswer);
    let addresses = match thread.blocked(|| network?.resolve(&name)) {
        Ok(addresses) => addresses,
        Err(NameError::Unknown) => Vec::new(),
        Err(NameError::NoAnswer) => return Ok(None),
    };
    new::byte_array(thread, &Vec::from_iter(addresses.into_iter().flat_map(octets))).map(Some)
}
