"""Tiny checkpoints with random weights, in the Hugging Face layout."""

import torch
import transformers
from tokenizers import Tokenizer, models, normalizers, pre_tokenizers, processors, trainers

MARKS = ["[PAD]", "[UNK]", "[CLS]", "[SEP]"]


def save_checkpoint(folder, words, kind="bert"):
    if kind == "roberta":
        tokeniser = Tokenizer(models.BPE())
        tokeniser.pre_tokenizer = pre_tokenizers.ByteLevel()
        trainer = trainers.BpeTrainer(vocab_size=600, special_tokens=MARKS, show_progress=False)
        tokeniser.train_from_iterator(words, trainer)
    else:
        letters = sorted(set("".join(words).lower()))
        pieces = [*MARKS, *sorted({it.lower() for it in words} | set(letters))]
        pieces += [f"##{letter}" for letter in letters]
        tokeniser = Tokenizer(
            models.WordPiece(dict(map(reversed, enumerate(pieces))), unk_token="[UNK]")
        )
        tokeniser.normalizer = normalizers.BertNormalizer()
        tokeniser.pre_tokenizer = pre_tokenizers.BertPreTokenizer()
    tokeniser.post_processor = processors.BertProcessing(("[SEP]", 3), ("[CLS]", 2))
    marks = dict(zip(("pad_token", "unk_token", "cls_token", "sep_token"), MARKS, strict=True))
    transformers.PreTrainedTokenizerFast(tokenizer_object=tokeniser, **marks).save_pretrained(
        folder
    )
    sizes = {"dim": 32, "hidden_dim": 32} if kind == "distilbert" else {"intermediate_size": 32}
    config = transformers.AutoConfig.for_model(
        kind,
        vocab_size=tokeniser.get_vocab_size(),
        hidden_size=32,
        num_hidden_layers=3,
        num_attention_heads=2,
        max_position_embeddings=40,
        pad_token_id=0,
        **sizes,
    )
    torch.manual_seed(0)
    transformers.AutoModel.from_config(config).save_pretrained(folder)
    return folder
