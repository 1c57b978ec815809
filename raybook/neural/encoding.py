"""The function that gives a network its words' vectors, for either kind of encoder."""

from collections.abc import Mapping

from raybook.corpus.arrays import Array
from raybook.neural.encoders.base import Encode, Encoder
from raybook.neural.encoders.pieces import PieceEncoder
from raybook.neural.encoders.pretrained import PretrainedEncoder, require_transformers


def encode_with(encoder: Encoder, arrays: Mapping[str, Array]) -> Encode:
    if isinstance(encoder, PieceEncoder):
        return encoder.for_parsing(arrays)
    assert isinstance(encoder, PretrainedEncoder)
    require_transformers()
    from raybook.neural.torch.transformer import parsing_encoder

    return parsing_encoder(encoder.description, encoder.subwords, arrays)
