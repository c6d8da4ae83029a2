# The finding of words in loose transcripts. The format is that of methods.yaml.

align/test_placing.py:
  test_a_chapter_is_found_in_the_text_of_the_whole_book:
    the search never looks beyond its window: [align/placing.py, 'while self._reach > 0:', 'while False:']
  test_a_chance_repetition_in_long_unwritten_speech_loses_no_words:
    words are settled with none after them: [align/placing.py, 'settled = anchors[anchors < len(match.found) - _LOOKAHEAD]', 'settled = anchors']
  test_words_that_fit_less_well_are_kept_and_wrong_ones_still_left_out:
    the level ignores the voice: [align/matching.py, '[LENIENT.level, USUAL.level]', '[USUAL.level, USUAL.level]']
  test_a_short_word_does_not_stray_to_where_it_fits_by_chance:
    straying is free: [align/matching.py, 'if limit.any() else None', 'if False else None']
  test_hints_choose_among_repeated_lines_though_they_are_late_and_drift:
    corrected hints draw no word: [align/matching.py, 'limit[found] = _NUDGE', 'limit[found] = 0']
  test_hints_keep_a_trailer_before_long_music_from_misleading:
    a trailer is jumped to: [align/placing.py, '_TRAILER = 3', '_TRAILER = 0']
  test_wrong_hints_lose_nothing:
    hints are trusted: [align/matching.py, 'np.where(is_due, 0.0, _GATE)', 'np.where(is_due, _GATE, _GATE)']

align/test_loose.py:
  test_the_command_marks_what_is_loose_and_lists_it_first:
    music is a pause: [align/unwritten.py, '(powers > least)', '(powers < 0)']
  test_any_pronunciation_of_a_word_is_found:
    only the first pronunciation is looked for: [align/transcript.py, 'kept[:_MAX_WAYS]', 'kept[:1]']
