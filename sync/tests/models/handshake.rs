//! A mutator against a collector, and against a thread that wants checkpoints.

use burin_sync::Handshake;

use super::*;

#[derive(Default)]
struct Vm {
    mutator: Handshake<Loom>,
    /// What only the runnable mutator, or whoever has stopped it, may touch.
    heap: Plain,
    /// Stands for the closure: the requester writes it, and whoever runs the checkpoint uses it.
    request: Plain,
}

impl Vm {
    fn checkpoint(&self) {
        self.request.add(10);
        self.heap.add(100);
    }

    fn mutate(&self) {
        self.mutator.become_runnable();
        self.heap.add(1);
        if self.mutator.is_requested() {
            self.mutator.answer(|| self.checkpoint());
        }
        self.heap.add(1);
        self.mutator.become_blocked(|| self.checkpoint());
    }

    fn collect(&self) {
        self.mutator.request_suspension();
        self.mutator.await_suspension();
        self.heap.add(100);
        self.mutator.resume();
    }

    fn inspect(&self) {
        let asked = self.request.add(1);
        self.mutator.run_checkpoint(|| {}, || self.checkpoint());
        assert_eq!(self.request.add(0), asked + 10);
    }
}

fn two_suspensions() {
    let vm = together(&[Vm::mutate, |vm| (0..2).for_each(|_| vm.collect())]);
    assert_eq!(vm.heap.add(0), 202);
}

fn two_checkpoints() {
    let vm = together(&[Vm::mutate, |vm| (0..2).for_each(|_| vm.inspect())]);
    assert_eq!(vm.heap.add(0), 202);
}

fn a_checkpoint_between_suspensions() {
    let requests = |vm: &Vm| {
        vm.collect();
        vm.inspect();
        vm.collect();
    };
    assert_eq!(together(&[Vm::mutate, requests]).heap.add(0), 302);
}

#[test]
fn a_thread_and_its_requester_never_overlap() {
    verify(&["handshake.rs"], &[two_suspensions, two_checkpoints, a_checkpoint_between_suspensions]);
}
