from binascii import crc32

from hypothesis import given
from hypothesis import strategies as st

from rigfw.document import Document
from soilrig.sim.board import Flash

SIZES = st.sampled_from([0, 1, 383, 1023, 1024, 1025, 2048, 4096, 4097, 9000])


@given(SIZES, st.integers(1, 1500), st.integers(0, 9100), st.integers(0, 9100), st.randoms(use_true_random=True))
def test_a_document_is_like_its_bytes_in_memory_and_in_flash(size, chunk, start, stop, random):
    data, upload, flash = random.randbytes(size), Document(), Flash()
    for at in range(0, size, chunk):
        upload.add(data[at : at + chunk])
    expected = size, data[start:stop], data.find(b"\n", start)
    assert upload.crc == crc32(data)
    assert (len(upload), upload[start:stop], upload.find(b"\n", start)) == expected
    upload.save(flash, "programme")
    assert flash.files["programme"] == data
    for document in (upload, Document.stored(flash, "programme")):
        assert (len(document), document[start:stop], document.find(b"\n", start)) == expected
