//! Two stacks on a simulated wire, with a clock that jumps to the next thing that is due.

use std::collections::VecDeque;
use std::net::SocketAddr;
use std::sync::{Arc, Mutex};

use burin_net::{LONGEST_FRAME, Link, Stack};
use burin_platform::network::{Kind, NetError, Socket};

pub const MILLISECOND: u64 = 1_000_000;
pub const SECOND: u64 = 1000 * MILLISECOND;
pub const CLIENT: usize = 0;
pub const SERVER: usize = 1;

/// A fixed sequence of numbers, so that a test runs the same each time.
pub struct Dice(pub u64);

impl Dice {
    pub fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % limit
    }

    pub fn bytes(&mut self, count: usize) -> Vec<u8> {
        (0..count).map(|_| self.below(256) as u8).collect()
    }
}

pub struct Wire {
    /// What is on its way to each side.
    pub queues: [VecDeque<Vec<u8>>; 2],
    /// Every frame that the client has sent.
    pub log: Vec<Vec<u8>>,
    /// How many of a hundred frames are lost, how many doubled, and how many overtake others.
    pub faults: [usize; 3],
    dice: Dice,
}

struct Card(usize, Arc<Mutex<Wire>>);

impl Link for Card {
    fn address(&self) -> [u8; 6] {
        [2, 0, 0, 0, 0, self.0 as u8 + 1]
    }

    fn receive(&mut self, frame: &mut [u8; LONGEST_FRAME]) -> Option<usize> {
        let next = self.1.lock().unwrap().queues[self.0].pop_front()?;
        frame[..next.len()].copy_from_slice(&next);
        Some(next.len())
    }

    fn can_send(&mut self) -> bool {
        self.1.lock().unwrap().queues[1 - self.0].len() < 32
    }

    fn send(&mut self, frame: &[u8]) {
        let Wire { queues, log, faults, dice } = &mut *self.1.lock().unwrap();
        let [is_lost, is_doubled, overtakes] = faults.map(|percent| dice.below(100) < percent);
        log.extend((self.0 == CLIENT).then(|| frame.to_vec()));
        let queue = &mut queues[1 - self.0];
        for _ in 0..if is_lost { 0 } else { 1 + usize::from(is_doubled) } {
            queue.insert(if overtakes { dice.below(queue.len() + 1) } else { queue.len() }, frame.to_vec());
        }
    }
}

pub struct Lan {
    pub sides: [Stack; 2],
    pub wire: Arc<Mutex<Wire>>,
    pub now: u64,
}

pub fn address(text: &str) -> SocketAddr {
    text.parse().unwrap()
}

impl Lan {
    /// The client is 10.0.0.1 and fe80::ff:fe00:1, and the server has a 2 in place of the last 1.
    pub fn new(seed: u8) -> Self {
        let wire = Wire { queues: Default::default(), log: Vec::new(), faults: [0; 3], dice: Dice(seed.into()) };
        let wire = Arc::new(Mutex::new(wire));
        let sides = [CLIENT, SERVER].map(|side| {
            let mut stack = Stack::new([seed + side as u8; 32], |_| true);
            stack.attach(Box::new(Card(side, wire.clone())), format!("10.0.0.{}/24", side + 1).parse().ok());
            stack
        });
        Self { sides, wire, now: 0 }
    }

    /// Lets both sides run, and then moves the clock on.
    pub fn step(&mut self) {
        for side in &mut self.sides {
            side.set_time(self.now);
            side.poll();
            side.flush();
        }
        let is_quiet = self.wire.lock().unwrap().queues.iter().all(VecDeque::is_empty);
        let due = self.sides.iter().filter_map(Stack::deadline).min().filter(|_| is_quiet);
        self.now = due.unwrap_or(0).max(self.now + MILLISECOND / 10);
    }

    pub fn run_for(&mut self, nanos: u64) {
        let end = self.now + nanos;
        while self.now < end {
            self.step();
        }
    }

    /// Runs until `attempt` would no longer block.
    pub fn until<T>(&mut self, mut attempt: impl FnMut(&mut [Stack; 2]) -> Result<T, NetError>) -> Result<T, NetError> {
        for _ in 0..1_000_000 {
            match attempt(&mut self.sides) {
                Err(NetError::WouldBlock) => self.step(),
                outcome => return outcome,
            }
        }
        panic!("it still blocks after {} seconds", self.now / SECOND);
    }

    pub fn listen(&mut self, backlog: u32) -> Socket {
        let server = &mut self.sides[SERVER];
        let listener = server.open(Kind::Stream).unwrap();
        server.bind(listener, address("[::]:80")).unwrap();
        server.listen(listener, backlog).unwrap();
        listener
    }

    pub fn call(&mut self, target: &str) -> Socket {
        let socket = self.sides[CLIENT].open(Kind::Stream).unwrap();
        assert_eq!(self.sides[CLIENT].connect(socket, Some(address(target))), Err(NetError::WouldBlock));
        socket
    }

    /// The two ends of a new connection.
    pub fn connect(&mut self, listener: Socket, target: &str) -> [Socket; 2] {
        let socket = self.call(target);
        [socket, self.until(|sides| sides[SERVER].accept(listener)).unwrap().0]
    }

    pub fn read(&mut self, side: usize, socket: Socket) -> Result<Vec<u8>, NetError> {
        let mut buffer = vec![0; 1 << 16];
        let (count, _) = self.until(|sides| sides[side].receive(socket, &mut buffer))?;
        Ok(buffer[..count].to_vec())
    }

    /// Hands the server a frame, as if from anywhere.
    pub fn inject(&mut self, frame: Vec<u8>) {
        self.wire.lock().unwrap().queues[SERVER].push_back(frame);
    }
}
