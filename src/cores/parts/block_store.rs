//! Holds rows until their block has been judged, then gives each out beside that verdict.

use super::commit_queue::CommitQueue;
use super::ram::Ram;
use super::{Register, bits_for};
use rust_hdl::prelude::*;

/// What some users leave unused lies at the two ends, where it can be trimmed off the RAM word.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct StoredRow {
    pub failed: Bit,
    pub last: Bit,
    pub data: Bits<32>,
}

/// The reserve that the queue needs itself: two clocks to stop, an address that its pointers
/// skip, and one that tells full from empty.
const OWN_RESERVE: usize = 4;

/// Clocks from a block's commit until the room that its first row leaves is counted.
const TURNAROUND: usize = 7;

#[derive(LogicBlock)]
pub(crate) struct BlockStore<V: Synth> {
    pub clock: Signal<In, Clock>,
    pub rst: Signal<In, Bit>,
    pub has_room: Signal<Out, Bit>,
    pub push: Signal<In, Bit>,
    pub row: Signal<In, StoredRow>,
    /// Releases the rows pushed on earlier clocks. A block's first commit gives its verdict.
    pub commit: Signal<In, Bit>,
    pub verdict: Signal<In, V>,
    /// The clock enable of the reading side.
    pub advance: Signal<In, Bit>,
    /// `!advance`, for use in logic.
    pub holds: Signal<In, Bit>,
    pub out_valid: Signal<Out, Bit>,
    pub out_row: Signal<Out, StoredRow>,
    pub out_verdict: Signal<Out, V>,
    queue: CommitQueue,
    rows: Ram<StoredRow>,
    verdicts: Ram<V>,
    read_valid: Register<Bit>,
    fetched_valid: Register<Bit>,
    fetched_row: Register<StoredRow>,
    fetched_verdict: Register<V>,
    between_blocks: Register<Bit>,
    joined_valid: Register<Bit>,
    joined_row: Register<StoredRow>,
    joined_verdict: Register<V>,
}

impl<V: Synth> BlockStore<V> {
    /// Clocks from a commit to its first row on `out_row`.
    pub const LATENCY: usize = 6;

    /// Never runs out of room while the reader advances and no commit comes more than `longest`
    /// clocks' worth of rows after a block's first. `in_flight` rows may follow `has_room` falling.
    pub fn new(longest: usize, in_flight: usize) -> Self {
        assert!(in_flight + OWN_RESERVE <= CommitQueue::RESERVE);
        let address_bits = bits_for(longest + TURNAROUND + CommitQueue::RESERVE - 1);
        assemble!(
            Self {
                queue: CommitQueue::new(address_bits),
                rows: Ram::new(address_bits),
                verdicts: Ram::new(address_bits),
                between_blocks: Register::starting_at(true),
            },
            [
                clock, rst, has_room, push, row, commit, verdict, advance, holds, out_valid, out_row,
                out_verdict, read_valid, fetched_valid, fetched_row, fetched_verdict, joined_valid,
                joined_row, joined_verdict
            ]
        )
    }
}

impl<V: Synth> Logic for BlockStore<V> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, queue, rows, verdicts);
        dff_setup!(self, clock, read_valid, fetched_valid, fetched_row, fetched_verdict);
        dff_setup!(self, clock, between_blocks, joined_valid, joined_row, joined_verdict);
        self.queue.rst.next = self.rst.val();
        self.queue.push.next = self.push.val();
        self.queue.commit.next = self.commit.val();
        self.queue.advance.next = !self.holds.val();
        self.has_room.next = self.queue.has_room.val();
        self.out_valid.next = self.joined_valid.q.val();
        self.out_row.next = self.joined_row.q.val();
        self.out_verdict.next = self.joined_verdict.q.val();

        comment!("The rows, in order of arrival.");
        self.rows.write_enable.next = self.push.val();
        self.rows.write_address.next = self.queue.write_address.val();
        self.rows.write_data.next = self.row.val();
        self.rows.read_enable.next = self.advance.val();
        self.rows.read_address.next = self.queue.read_address.val();

        comment!("A verdict lies at the address of its block's first row,");
        comment!("so verdicts need no queue of their own.");
        self.verdicts.write_enable.next = self.commit.val();
        self.verdicts.write_address.next = self.queue.block_address.val();
        self.verdicts.write_data.next = self.verdict.val();
        self.verdicts.read_enable.next = self.advance.val();
        self.verdicts.read_address.next = self.queue.read_address.val();

        if self.advance.val() {
            comment!("Fetch: a block RAM's output leaves no time for logic.");
            self.read_valid.d.next = self.queue.readable.val();
            self.fetched_valid.d.next = self.read_valid.q.val();
            self.fetched_row.d.next = self.rows.read_data.val();
            self.fetched_verdict.d.next = self.verdicts.read_data.val();

            comment!("Join: keep the first row's verdict for the whole block.");
            self.joined_valid.d.next = self.fetched_valid.q.val();
            self.joined_row.d.next = self.fetched_row.q.val();
            if self.between_blocks.q.val() {
                self.joined_verdict.d.next = self.fetched_verdict.q.val();
            }
            if self.fetched_valid.q.val() {
                self.between_blocks.d.next = self.fetched_row.q.val().last;
            }
        }

        if self.rst.val() {
            self.read_valid.d.next = false;
            self.fetched_valid.d.next = false;
            self.joined_valid.d.next = false;
            self.between_blocks.d.next = true;
        }
    }
}
