from pathlib import Path

import numpy as np
import pytest
import soundfile

from pyuncdec.errors import InputError
from pyuncdec.io.audio import read_audio

SAMPLES = np.random.default_rng(0).integers(-3000, 3000, (1024, 2)).astype(np.int16)


def shortened(samples):
    """SPHERE with version 2 of `shorten`, in blocks of 256 first differences."""

    def rice(value, bits):
        return "0" * (value >> bits) + "1" + (f"{value % (1 << bits):0{bits}b}" if bits else "")

    def long(value):
        return rice(value.bit_length(), 2) + rice(value, value.bit_length())

    # The type of sample, channels, block size, LPC order, number of means, and bytes to skip.
    code = "".join(map(long, [5, samples.shape[1], 256, 0, 0, 0]))
    steps = np.diff(samples.astype(int), axis=0, prepend=0)
    for first in range(0, len(samples), 256):
        for block in steps[first : first + 256].T.tolist():
            code += rice(1, 2) + rice(11, 3) + "".join(rice(2 * x if x >= 0 else ~(2 * x), 12) for x in block)
    code += rice(4, 2)
    code += "0" * (-len(code) % 32)
    header = (
        f"NIST_1A\n   1024\nsample_count -i {len(samples)}\nsample_rate -i 8000\nchannel_count -i {samples.shape[1]}\n"
        "sample_n_bytes -i 2\nsample_byte_format -s2 01\nsample_coding -s26 pcm,embedded-shorten-v2.00\nend_head\n"
    )
    return header.encode().ljust(1024) + b"ajkg\2" + int(code, 2).to_bytes(len(code) // 8, "big")


@pytest.mark.parametrize("is_shortened", [False, True])
def test_a_channel_and_a_span_are_cut_out(program, is_shortened):
    soundfile.write("a.sph", SAMPLES, 8000, format="NIST")
    if is_shortened:
        Path("a.sph").write_bytes(shortened(SAMPLES))
    program("sph2pipe -f wav -p -c 2 -t 0.01:0.1 a.sph a.wav")
    assert soundfile.read("a.wav", dtype="int16")[0].tolist() == SAMPLES[80:800, 1].tolist()
    program("sph2pipe -f raw -s 1000: a.sph a.raw")
    assert Path("a.raw").read_bytes() == SAMPLES[1000:].astype("<i2").tobytes()
    assert "none of its 1024 samples" in program("sph2pipe -f wav -t 9: a.sph", status=1)
    Path("cut.sph").write_bytes(Path("a.sph").read_bytes()[:3000])
    assert "cut short" in program("sph2pipe -f wav cut.sph", status=1)


def test_the_usual_entry_of_wav_scp_starts_no_program(program):
    soundfile.write("a.sph", SAMPLES, 8000, format="NIST")
    assert read_audio("/no/such/sph2pipe -f wav -p -c 2 a.sph |").samples.tolist() == SAMPLES[:, 1:].tolist()
    for entry in "-f wav -t 0:1 a.sph |", "-f wav missing.sph |":
        with pytest.raises(InputError, match="status 127"):
            read_audio(f"/no/such/sph2pipe {entry}")
