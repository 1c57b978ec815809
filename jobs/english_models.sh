#!/usr/bin/env bash
# The recipe of the bundled networks: jobs/english_models.sh DATA WORK
#
# DATA holds deepbank/, ewt/ and raw-text/, which docs/reference/model-card.md describes. The models are
# written to WORK. After an interruption, the same command goes on where it stopped.
set -euo pipefail
data=$1 work=$2
news=$data/deepbank/train.sdp.gz tags=$data/ewt/train.conllu.gz labelled=$work/labelled
mkdir -p "$work"

# train NAME [BANK...] [OPTION...]: from the gold graphs and tags, and any further banks.
train() {
    local model=$work/$1.safetensors
    shift
    [[ -e $model ]] || raybook train "$news" "$data"/deepbank/{extra,more}.sdp.gz "$@" \
        --tags-from "$tags" --dev "$data/deepbank/dev.sdp.gz" --scorer neural --model "$model"
}

# The students learn the gold graphs first. That needs no encoder, and so can run beside it.
train gold-base --size base --start-from en-1 --epochs 12 --augment 0.12
train gold-small --size small --start-from en-1 --epochs 10 --augment 0.12

train encoder --encoder sentence-transformers/all-MiniLM-L6-v2 \
    --epochs 4 --augment 0.08 --weight "$tags=0.3,0.3,0.4,0.6"
[[ -e $work/teacher.safetensors ]] || raybook ensemble "$work"/{encoder,gold-base}.safetensors \
    --soft --dev "$data/deepbank/dev.sdp.gz" --model "$work/teacher.safetensors"
raybook parse "$data/raw-text/*.txt.gz" "$labelled" --model "$work/teacher.safetensors"

student=("$labelled" --tags-from "$labelled" --augment 0.12 --weight "$news=2")
train taught-base "${student[@]}" --size base --start-from "$work/gold-base.safetensors" \
    --epochs 4 --weight "$labelled=0.7,0.7,0.7,0.3"
# Ending on gold alone mends the tags and lemmas.
train ended-base --size base --start-from "$work/taught-base.safetensors" \
    --epochs 1 --augment 0.12 --weight "$tags=4"
python "$(dirname "$0")/steady_network.py" "$work/ended-base.safetensors" \
    "$data/deepbank/more.sdp.gz" "$work/en.safetensors"

train taught-small "${student[@]}" --size small --start-from "$work/gold-small.safetensors" \
    --epochs 3 --weight "$labelled=1,1,0.3"
train en-small "${student[@]}" --size small --start-from "$work/taught-small.safetensors" \
    --epochs 2 --weight "$labelled=0.8,0.3"
