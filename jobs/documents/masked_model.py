"""Which pronoun goes with a noun or a name, as a masked language model judges it."""

import numpy as np
import torch
from transformers import AutoModelForMaskedLM, AutoTokenizer

from raybook.corpus.arrays import Array

TEACHER = "FacebookAI/roberta-base"
_AT_A_TIME = 256


def capitalised_words() -> list[str]:
    """Those that two models know whole. Many are names that a small corpus lacks."""
    pieces = [it[1:] for it in AutoTokenizer.from_pretrained(TEACHER).vocab if it[0] == "Ġ"]
    pieces += AutoTokenizer.from_pretrained("google-bert/bert-base-cased").vocab
    return sorted(it for it in pieces if it.isascii() and it.isalpha() and it.istitle())


@torch.inference_mode()
def judge(phrases: list[str], prompt: str, answers: str) -> tuple[Array, Array]:
    """For each phrase in the prompt, the share of each answer in place of its mask.

    Also the state two subwords before the mask.
    """
    tokeniser = AutoTokenizer.from_pretrained(TEACHER)
    model = AutoModelForMaskedLM.from_pretrained(TEACHER, dtype=torch.bfloat16)
    wanted = [tokeniser.encode(f" {it}", add_special_tokens=False)[0] for it in answers.split()]
    model.lm_head.decoder.weight = torch.nn.Parameter(model.lm_head.decoder.weight[wanted])
    model.lm_head.decoder.bias = torch.nn.Parameter(model.lm_head.decoder.bias[wanted])
    prompts = [prompt.format(phrase) for phrase in phrases]
    order = np.argsort([len(it) for it in tokeniser(prompts)["input_ids"]], kind="stable")
    shares = np.empty((len(phrases), len(wanted)), np.float32)
    last_states = np.empty((len(phrases), model.config.hidden_size), np.float32)
    for chosen in np.array_split(order, len(order) // _AT_A_TIME + 1):
        inputs = tokeniser([prompts[it] for it in chosen], padding=True, return_tensors="pt")
        states = model.roberta(**inputs).last_hidden_state
        rows, masks = torch.where(inputs["input_ids"] == tokeniser.mask_token_id)
        shares[chosen] = model.lm_head(states[rows, masks]).float().softmax(dim=1).numpy()
        last_states[chosen] = states[rows, masks - 2].float().numpy()
    return shares, last_states
