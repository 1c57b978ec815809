#!/usr/bin/env bash
# Rebuild deepbank from its public source: jobs/deepbank/rebuild.sh ERG OUT
#
# ERG is a checkout of github.com/delph-in/erg at commit af1a9d13. Run this from the repository's
# root, with the `deepbank` extra installed.
set -euo pipefail
erg=$1 out=$2
mkdir -p "$out"

# convert NAME PROFILE... [OPTION...]
convert() {
    local bank=$out/$1.sdp
    shift
    python -m jobs.deepbank.redwoods_to_sdp "$erg" "$bank" "$@"
    gzip --force --no-name "$bank"
}

convert train wsj{00..12} wsj{14,15,17,18,19}
convert dev wsj20 --text "$out/dev.txt"
convert extra ws{201..214} wlb03 wnb03 rondane tg ps hike trec vm6 vm13 vm31 ecoc ecos ecpa \
    sh-spec --prefix-ids
convert more rtc000 rtc001 ecpr control csli fracas mrs ccs esd jhk jhu psk psu tgk tgu wsj23 \
    --prefix-ids
convert dev-other cb ntucle --prefix-ids
