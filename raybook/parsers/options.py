"""What a user chooses about training. Importing this loads nothing heavy."""

import logging
from dataclasses import asdict, dataclass
from pathlib import PurePath
from typing import Any, Self

from raybook.errors import UsageError
from raybook.parsers.registry import PARSERS

WIDEST_BEAM = 256  # a chart takes this many items for each span

CHOICES = {
    "parser": tuple(PARSERS),
    "decoder": ("m1", "m2", "m3", "m4", "m5"),
    "trees": ("none", "given", "pseudo"),
    "conversion": ("depth-first", "breadth-first", "iterative-expanding"),
    "join": ("nearest", "left", "right"),
    "system": ("planar", "head", "swap-last-resort", "swap-exhaustive", "naive"),
    "scorer": ("linear", "neural", "latent"),
    "size": ("tiny", "small", "medium", "compact", "base", "large"),
    "update": ("perceptron", "passive-aggressive"),
    "binding": ("none", "union", "lagrangian"),
    "mixing": ("sparse", "mean"),
}

# A network sees the whole sentence, so it needs no second-order decoder; but it learns slowly.
_NEURAL_DEFAULTS: dict[str, Any] = {"decoder": "m1", "epochs": 20}
_ENCODER_EPOCHS = 10
_ENTITY_DEFAULTS: dict[str, Any] = {"epochs": 10, "augment": 0.15}  # where no graphs are learned


@dataclass(frozen=True, kw_only=True)
class Options:
    parser: str = "book"
    decoder: str = "m2"
    binding: str = "lagrangian"
    trees: str = "none"
    conversion: str = "breadth-first"
    join: str = "nearest"
    beam: int = 4
    connected: bool = False
    system: str | None = None
    reverse: bool = False
    scorer: str = "linear"
    update: str | None = None
    mixing: str = "sparse"
    epochs: int = 6
    seed: int = 0
    workers: int = 1
    encoder: str | None = None
    size: str | None = None
    start_from: str | None = None
    augment: float = 0.0

    @classmethod
    def given(cls, has_entities: bool = False, has_graphs: bool = True, **choices: Any) -> Self:
        """None stands for the default, which may depend on the scorer. Warns of unused ones."""
        given = {name: value for name, value in choices.items() if value is not None}
        if has_entities:
            given.setdefault("scorer", "neural")
        defaults = _NEURAL_DEFAULTS if given.get("scorer") == "neural" else {}
        if defaults and "encoder" in given:
            defaults = defaults | {"epochs": _ENCODER_EPOCHS}
        if has_entities and not has_graphs:
            defaults = defaults | _ENTITY_DEFAULTS
        options = cls(**defaults | given)
        for name, value in given.items():
            # To ask for no trees, or for the one scorer that a parser has, is to get just that.
            if value not in (False, "none", "linear") or name == "binding":
                options._warn_if_unused(name)
        return options

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) not in (*choices, getattr(Options, name)):
                raise UsageError(f"There is no {name} {value!r}. Choose from {', '.join(choices)}.")
        for name, least in (("epochs", 1), ("beam", 1), ("workers", 1), ("seed", 0)):
            if not isinstance(value := getattr(self, name), int) or value < least:
                raise UsageError(f"{name} must be a whole number from {least} up, not {value!r}.")
        if self.beam > WIDEST_BEAM:
            raise UsageError(f"beam may be {WIDEST_BEAM} at most, not {self.beam}.")
        for name in ("connected", "reverse"):
            if not isinstance(value := getattr(self, name), bool):
                raise UsageError(f"{name} must be True or False, not {value!r}.")
        if not isinstance(self.augment, int | float) or not 0 <= self.augment <= 1:
            raise UsageError(f"augment must be a share from 0 to 1, not {self.augment!r}.")
        self._check_neural()
        self._check_transitions()
        self._check_edges()
        if self.connected and self.parser != "noncrossing":
            raise UsageError(f"--connected needs --parser noncrossing, not {self.parser}.")

    def without_paths(self) -> dict[str, Any]:
        """For a model, which is passed around."""
        paths = {"encoder": self.encoder, "start_from": self.start_from}
        names = {key: PurePath(path.partition("?")[0]).name for key, path in paths.items() if path}
        return asdict(self) | names

    @property
    def reads_trees(self) -> bool:
        """Whether training uses the trees that the sentences come with."""
        return self.trees == "given" or self.parser == "synchronous"

    def _warn_if_unused(self, name: str) -> None:
        used, parser = PARSERS[self.parser].options, f"--parser {self.parser}"
        if self.trees == "pseudo":
            used += ("conversion", "join")
        if self.parser == "book" and self.decoder in ("m1", "m2") and name == "beam":
            used, parser = (), f"{parser} with --decoder {self.decoder}"
        if name not in used and any(name in entry.options for entry in PARSERS.values()):
            logging.getLogger("raybook").warning(f"Warning: {parser} does not use --{name}.")

    def _check_neural(self) -> None:
        own = {"--encoder": self.encoder, "--size": self.size, "--start-from": self.start_from}
        given = [option for option, value in own.items() if value]
        if self.scorer != "neural":
            if given:
                raise UsageError(f"{given[0]} needs --scorer neural. Add that.")
            return
        if self.encoder and len(given) > 1:
            raise UsageError(f"{given[1]} does not go with --encoder. Leave out one of them.")
        if self.parser != "book":
            raise UsageError(f"--scorer neural needs --parser book, not {self.parser}.")
        if self.trees != "none":
            raise UsageError("--scorer neural reads nothing but the words. Leave out --trees.")
        if self.update:
            raise UsageError("--scorer neural has its own learning rule. Leave out --update.")

    def _check_edges(self) -> None:
        for name in ("decoder", "binding", "beam", "update"):
            if self.parser.endswith("-edge") and getattr(self, name) != getattr(Options, name):
                raise UsageError(f"--{name} does not go with --parser {self.parser}. Leave it out.")

    def _check_transitions(self) -> None:
        is_latent = self.scorer == "latent"
        given = {"--system": self.system, "--reverse": self.reverse, "--scorer latent": is_latent}
        for option, value in given.items():
            if value and self.parser not in ("transition", "synchronous"):
                raise UsageError(
                    f"{option} needs --parser transition or synchronous, not {self.parser}."
                )
        if is_latent and self.update:
            raise UsageError("--scorer latent has its own learning rule. Leave out --update.")
        if self.parser == "synchronous" and self.trees != "none":
            raise UsageError("--parser synchronous predicts its own tree. Leave out --trees.")
