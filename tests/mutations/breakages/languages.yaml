io/test_nonspeech.py:
  test_a_layout_is_left_out_and_named:
    columns are words: [io/nonspeech/__init__.py, 'marks = list(find_columns(text))', 'marks = []']
  test_speech_that_looks_like_something_else_stays:
    any word before a colon is a name: [io/nonspeech/labels.py, ' and not _SPOKEN.fullmatch(name)', '']
  test_what_may_be_speech_stays_with_a_note:
    an aside is dropped: [io/nonspeech/comments.py, 'TextMark(start, end, ASIDES, is_speech=True)', 'TextMark(start, end, ASIDES)']

lexicon/test_dictionary.py:
  test_a_language_takes_nothing_from_the_english_dictionary:
    every language has the CMU dictionary: [lexicon/dictionary.py, 'is_cmu and self._language in ("", *_CMU_LANGUAGES)', 'is_cmu']
  test_a_language_has_its_rules_of_case_and_of_joining:
    Turkish has English case: [io/transcripts.py, '_TURKIC = ("tr", "az")', '_TURKIC = ("az",)']

lexicon/test_ipa.py:
  test_the_nearest_english_phone:
    a diphthong does not move: [lexicon/ipa.py, '_GLIDE = 0.4', '_GLIDE = 0']

lexicon/test_readings.py:
  test_one_reading_is_what_people_say:
    a range has no word between its ends: [lexicon/numbers.py, '["to", "", "through", "and"]', '[""]']
  test_a_false_start_is_not_spelt_out:
    its letters are named: [lexicon/guessing.py, 'yield from _first_sounds(word[:-1])', 'yield _Reading(word)']
