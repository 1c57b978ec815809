#!/usr/bin/env bash
# The recipe of the bundled networks: jobs/english_models.sh DATA WORK RELEASE
#
# DATA holds deepbank/, entities/, ewt/, propbank/ and raw-text/, which docs/reference/model-card.md
# describes. RELEASE is a checkout of commit 1b79edb: its code trains the teacher's encoder, and the
# students start from its models. `python` must have this checkout installed, with the `encoder`
# extra. The models are written to WORK. After an interruption, the same command goes on where it
# stopped. WORKERS says how many cores label the text. For a trial, set ENCODER and EPOCHS too.
set -euo pipefail
data=$1 work=$2 release=$3 jobs=$(dirname "$0")
encoder=${ENCODER:-FacebookAI/roberta-base} released=$release/raybook/models
news=$data/deepbank/train.sdp.gz dev=$data/deepbank/dev.sdp.gz ewt=$data/ewt/train.conllu.gz
gold=("$news" "$data"/deepbank/{extra,more}.sdp.gz)
labelled=$work/labelled mended=$work/ewt-mended.parquet
mkdir -p "$work"

raybook() { python -P -m raybook "$@"; }
released_raybook() { PYTHONPATH=$release python -P -m raybook "$@"; }

# step FILE COMMAND...: run the command, unless it has made its file, which appears only when whole.
step() {
    [[ -e $1 ]] && return
    echo "$(date +%T) Making $1" >&2
    "${@:2}"
}

# The teacher: a fine-tuned transformer in 8 bits, which votes with the released networks.
step "$work/encoder.safetensors" released_raybook train "${gold[@]}" --tags-from "$ewt" \
    --dev "$dev" --scorer neural --model "$work/encoder.safetensors" \
    --encoder "$encoder" --epochs 3 --augment 0.08 --weight "$ewt=0.3,0.4,0.6"
step "$work/encoder-8-bit.safetensors" \
    python "$jobs/quantise_encoder.py" "$work"/encoder{,-8-bit}.safetensors
step "$work/voter.safetensors" \
    python "$jobs/english_lemmas.py" "$data" "$work"/{encoder-8-bit,voter}.safetensors
step "$work/teacher.safetensors" raybook ensemble "$work/voter.safetensors" \
    "$released"/{en,en-1}.safetensors --soft --dev "$dev" --model "$work/teacher.safetensors"

# Its labels for the raw text, and for EWT, whose gold trees then mend subjects and objects.
step "$labelled/_SUCCESS" raybook parse "$data/raw-text/*.txt.gz" "$labelled" \
    --model "$work/teacher.safetensors" --workers "${WORKERS:-1}"
step "$mended" python "$jobs/mend_arguments.py" "$ewt" "$work/teacher.safetensors" "$mended"

# student NAME SIZE EPOCHS WEIGHTS: the weights are the model-labelled text's, by epoch. They fall
# with the learning rate, so that training ends mostly on gold graphs and gold tags.
student() {
    step "$work/$1-graphs.safetensors" raybook train "${gold[@]}" "$mended" "$labelled" \
        --tags-from "$mended" --tags-from "$labelled" --dev "$dev" --scorer neural \
        --size "$2" --start-from "$released/$1.safetensors" --epochs "$3" --augment 0.12 \
        --weight "$news=2" --weight "$mended=3" --weight "$labelled=$4" \
        --model "$work/$1-graphs.safetensors"
    step "$work/$1-lemmas.safetensors" \
        python "$jobs/english_lemmas.py" "$data" "$work/$1"-{graphs,lemmas}.safetensors
}

# entities NAME EPOCHS GOLD_WEIGHTS TEACHER_WEIGHTS: the branch, on the student's frozen trunk.
entities() {
    local files=() file
    for file in "$work"/entities/{ewt,wikigold,btc,wnut}.train.jsonl; do
        files+=(--entities-from "$file" --weight "$file=$3")
    done
    file=$work/entities/teacher.train.jsonl
    step "$work/$1.safetensors" raybook train "${files[@]}" \
        --entities-from "$file" --weight "$file=$4" --epochs "$2" \
        --start-from "$work/$1-lemmas.safetensors" --model "$work/$1.safetensors"
}

python "$jobs/entity_data.py" "$data/entities" "$work/entities"
student en compact "${EPOCHS:-12}" 1,1,1,1,1,1,1,1,1,1,0.4,0.15
entities en "${EPOCHS:-6}" 1,1,1,2 1,1,1,1,1,0.5
student en-small small "${EPOCHS:-12}" 1,1,1,1,1,1,1,1,1,1,0.5,0.3
entities en-small "${EPOCHS:-6}" 1,1,1,2 1,1,1,1,1,0.5
