"""The grammar of events. Each rule reads one sentence, an array of `extraction.words.WORD`."""
