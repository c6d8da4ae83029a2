#!/usr/bin/env bash
# LibriSpeech: trains triphones on 5 hours of 28 readers, and compares front ends on other readers in unseen noise.
# Run it again to go on after a break.
#
# Usage: run.sh [options]
#   --sources DIR    where the open audio is kept; what it lacks is downloaded (default: WORK/downloads)
#   --lm ARPA        a language model in place of pocketsphinx's
#   --big-lm ARPA    one in capitals to rescore lattices with (default: the first, with all its n-grams)
#   --words N        the vocabulary that pocketsphinx's model is cut to (default: 20000)
#   --ngrams N       and about how many bigrams and trigrams it keeps (default: 400000)
#   --systems LIST   to compare (default: baseline wiener wiener_ud afe neural neural_ud multi); also any other system
#                    with MFCCs, pocketsphinx, and whisper, which needs pip install '.[whisper]' in the checkout
#   --whisper NAME|DIR  its name on Hugging Face, or a folder (default: openai/whisper-tiny)
#   --dev-size N     utterances that each system is tuned on (default: 60)
#   --test-size N    utterances of each test set that the systems are compared on (default: all 475)
#   --work DIR       where data/ and exp/ go (default: the recipe's directory)
#   --stage N        start at stage N, and redo it and what follows even if finished
#   --stop-stage N   stop after stage N
#   --nj N           jobs (default: the number of cores)
#   --cmd CMD        runs the jobs (default: as in cmd.sh)
set -euo pipefail
recipe=$(dirname -- "$(readlink -f -- "$0")")
sources='' lm='' big_lm='' whisper='' words=20000 ngrams=400000 dev_size=60 test_size=475
# The sizes of the models, and a schedule shorter than Kaldi's. They are options too.
shortest=400 leaves=2500 lda_gaussians=15000 sat_gaussians=11000 iterations=20
. "$recipe/cmd.sh"
. "$recipe/local/setup.sh"

schedule=(--num-iters "$iterations" --max-iter-inc $((iterations * 7 / 10)) --realign-iters "5 10 15")
lda=("${schedule[@]}" --splice-opts "--left-context=3 --right-context=3" "$leaves" "$lda_gaussians")

if at_stage 0 "fetch the corpus and the noises, and write the data directories"; then
  pyuncdec prepare-librispeech "--sources=$sources" data
fi

if at_stage 1 "make the dictionaries, the language model and the lang directories"; then
  once data/local pyuncdec make-librispeech-lm ${lm:+--lm "$lm"} --words "$words" --ngrams "$ngrams" --whole true \
    data/train/text data/local
  once data/lang utils/prepare_lang.sh data/local/dict "<UNK>" data/local/tmp data/lang
  once data/lang_words utils/prepare_lang.sh data/local/dict_test "<UNK>" data/local/tmp data/lang_words
  once data/lang_test utils/format_lm.sh data/lang_words data/local/lm.arpa.gz data/local/dict_test/lexicon.txt data/lang_test
  once data/lang_whole utils/build_const_arpa_lm.sh "${big_lm:-data/local/lm_whole.arpa.gz}" data/lang_words data/lang_whole
fi

if at_stage 2 "make MFCCs"; then
  for set in train dev test; do
    once "data/$set" steps/make_mfcc.sh "data/$set"
    once "data/$set" steps/compute_cmvn_stats.sh "data/$set"
  done
fi

if at_stage 3 "train monophones on the shortest utterances"; then
  once data/train_short utils/subset_data_dir.sh --shortest data/train "$shortest" data/train_short
  once exp/mono steps/train_mono.sh --boost-silence 1.25 --num-iters $((iterations * 9 / 10)) \
    --max-iter-inc $((iterations * 7 / 10)) --realign-iters "1 2 3 4 5 6 8 10 12 14 16" data/train_short data/lang exp/mono
  once exp/mono_ali steps/align_si.sh --boost-silence 1.25 data/train data/lang exp/mono exp/mono_ali
fi

if at_stage 4 "train triphones with LDA and MLLT"; then
  once exp/lda steps/train_lda_mllt.sh "${lda[@]}" data/train data/lang exp/mono_ali exp/lda
fi

if at_stage 5 "train speaker-adapted triphones, and pack them for pyuncdec align"; then
  once exp/sat steps/train_sat.sh "${schedule[@]}" "$leaves" "$sat_gaussians" data/train data/lang exp/lda exp/sat
  "$recipe/local/pack_aligner.sh" exp/sat conf/mfcc.conf exp/english.zip
fi

if at_stage 6 "decode clean speech, and rescore its lattices with the whole language model"; then
  sweep=(--scoring-opts "--min-lmwt 10 --max-lmwt 20")
  for model in lda sat; do once "exp/$model/graph" utils/mkgraph.sh data/lang_test "exp/$model" "exp/$model/graph"; done
  for set in dev test; do
    once "exp/lda/decode_$set" steps/decode.sh --acwt 0.066667 "${sweep[@]}" exp/lda/graph "data/$set" "exp/lda/decode_$set"
    once "exp/sat/decode_$set" steps/decode_fmllr.sh --acwt 0.066667 "${sweep[@]}" exp/sat/graph "data/$set" "exp/sat/decode_$set"
    for decoded in exp/{lda,sat}/decode_"$set"; do
      once "${decoded}_whole" steps/lmrescore_const_arpa.sh "${sweep[@]}" data/lang_test data/lang_whole "data/$set" \
        "$decoded" "${decoded}_whole"
    done
  done
fi

if at_stage 7 "add noise: one kind to tune on, and another to test on"; then
  once data/tune_clean utils/subset_data_dir.sh data/dev "$dev_size" data/tune_clean
  once data/eval_clean utils/subset_data_dir.sh data/test "$test_size" data/eval_clean
  once data/tune_noisy add_noise data/tune_clean "15 10 5" data/tune_noisy data/noise/dev/*
  once data/eval_noisy add_noise data/eval_clean "15 10 5" data/eval_noisy data/noise/test/*
fi

if at_stage 8 "train the models of the AFE and of multi-condition training"; then
  if wanted afe; then
    once data/afe/train pyuncdec make-afe-feats data/train data/afe/train
    once exp/afe steps/train_lda_mllt.sh "${lda[@]}" data/afe/train data/lang exp/lda exp/afe
    once exp/afe/graph utils/mkgraph.sh data/lang_test exp/afe exp/afe/graph
  fi
  if wanted multi; then
    once data/train_multi add_noise data/train "clean 20 15 10 5" data/train_multi data/noise/train babble pink
    once data/train_multi steps/make_mfcc.sh data/train_multi
    once data/train_multi steps/compute_cmvn_stats.sh data/train_multi
    once exp/multi_ali steps/align_si.sh --retry-beam 100 data/train_multi data/lang exp/lda exp/multi_ali
    once exp/multi steps/train_lda_mllt.sh "${lda[@]}" data/train_multi data/lang exp/multi_ali exp/multi
    once exp/multi/graph utils/mkgraph.sh data/lang_test exp/multi exp/multi/graph
  fi
fi

if at_stage 9 "tune each system in noise, and test it"; then
  for system in "${compared[@]}"; do
    name=$(basename -- "$system" .yaml) model=exp/lda features=(make-mfcc --system "$system")
    case $system in
      pocketsphinx | whisper)
        [ "$system" = whisper ] && model=$whisper || model=
        for set in noisy clean; do
          once "exp/outside/${name}_$set" pyuncdec decode-outside ${model:+--model "$model"} "$system" \
            "data/eval_$set" "exp/outside/${name}_$set"
        done
        continue
        ;;
      afe) model=exp/afe features=(make-afe-feats) ;;
      multi) model=exp/multi features=(make-mfcc --system baseline) ;;
    esac
    for set in tune_noisy eval_noisy eval_clean; do
      once "data/$name/$set" pyuncdec "${features[@]}" "data/$set" "data/$name/$set"
    done
    noisy=$model/${name}_noisy clean=$model/${name}_clean
    once "$noisy" steps/decode.sh --lattices false --dev "data/$name/tune_noisy" "$model/graph" "data/$name/eval_noisy" "$noisy"
    once "$clean" steps/decode.sh --lattices false --acwt "$(tuned "$noisy" acwt)" \
      --variance-scale "$(tuned "$noisy" variance_scale)" --variance-floor "$(tuned "$noisy" variance_floor)" \
      "$model/graph" "data/$name/eval_clean" "$clean"
  done
fi

if at_stage 10 "write the tables"; then
  results=RESULTS.md
  # In a recipe under egs/, RESULTS.md holds the published figures, which a run must leave alone.
  [[ $(pwd -P) != */egs/librispeech || ! -f run.sh ]] || results=exp/RESULTS.md
  mkdir -p exp
  "$recipe/local/results.sh" "${compared[@]}" >.RESULTS.md
  mv .RESULTS.md "$results"
  cat "$results"
fi
