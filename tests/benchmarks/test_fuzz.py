from benchmarks import fuzz


def test_every_parser_reads_or_refuses_damaged_input(tmp_path):
    parsers = fuzz.parsers(tmp_path)
    read = {name: [fuzz.attempt(parse, seed) for seed in range(40)] for name, parse in parsers.items()}
    assert {name for name, each in read.items() if not any(each)} <= {"avro-zip"}  # Its damage seldom inflates.
    assert fuzz.attempt(parsers["protocol-2"], 166008)  # A frame that gains a gyroscope, and is still whole
