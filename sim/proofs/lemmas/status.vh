// parity2d-corrector cannot call a block both good and bad. The other stores' cores need no lemma.
`ifdef HAS_examiner_rows_two
always @* assert (core.examiner_rows_one || !core.examiner_rows_two);
`endif
