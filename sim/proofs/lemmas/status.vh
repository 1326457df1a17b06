// parity2d-corrector cannot call a block both good and bad. The other stores' cores need no lemma.
`ifdef HAS_syndrome_rows_two_failed
always @* assert (core.syndrome_rows_one_failed || !core.syndrome_rows_two_failed);
`endif
