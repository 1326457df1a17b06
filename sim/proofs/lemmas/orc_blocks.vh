// orc-corrector releases each group after one to seven rows.
wire [4:0] waiting_rows = {
    core.waiting_valid_0, core.waiting_valid_1, core.waiting_valid_2, core.waiting_valid_3, core.waiting_valid_4
};
wire [4:0] waiting_ends = {
    core.ended, core.solver_solving_valid_0,
    core.solver_solving_valid_1, core.solver_solving_valid_2, core.solver_solving_valid_3
};
wire push = waiting_rows[0], commit = core.solver_verdict_valid_0;
wire [2:0] in_flight = $countones(waiting_rows) + core.taken_valid;
`include "queue.vh"

reg [3:0] group_rows;
integer stage;
always @* begin
    assert (unreleased <= 7);
    group_rows = commit ? 0 : unreleased;
    for (stage = 0; stage < 5; stage = stage + 1) begin
        group_rows = group_rows + waiting_rows[stage];
        if (waiting_ends[stage]) begin
            assert (1 <= group_rows && group_rows <= 7);
            group_rows = 0;
        end
    end
    assert (group_rows <= 7 && core.position == 8'd1 << group_rows);
end
