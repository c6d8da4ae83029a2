# Tables, TextGrids, folders and channels. methods.yaml describes the format.

io/test_transcript_table.py:
  test_the_names_and_the_sentences_are_found:
    a heading beats the values: [io/transcript_table/columns.py, 'list(filter(is_fit, named))[:1]', 'named[:1]']
    whole recordings become segments: [io/transcript_table/times.py, 'if all(_is_whole(row,', 'if not all(_is_whole(row,']
  test_a_column_of_row_numbers_does_not_stand_in_for_absent_files:
    bare numbers may name files: [io/transcript_table/columns.py, '(marked and each.has_numbers)', 'False']
  test_times_under_any_heading_and_in_any_unit:
    samples are counted at 16 kHz: [io/transcript_table/clocks.py, 'return value / rate', 'return value / 16000']
io/test_tiers.py:
  test_each_word_is_taken_once_and_what_is_left_out_is_named:
    words and utterances are both taken: [io/tiers.py, 'views += [tier, *copies[tier]]', 'views += [tier]']
    edges are not compared: [io/tiers.py, 'return _share(are_shared) >= _MOST', 'return False']
io/test_textgrid.py:
  test_wrong_sizes_of_tiers_and_of_the_grid_lose_nothing:
    a wrong size is mended in silence: [io/textgrid.py, 'if len(tier.items) != count:', 'if False:']
io/test_folders.py:
  test_a_recording_does_not_get_the_transcript_of_another_speaker:
    any folder will do: [io/folders.py, 'if says_kind or (len(own[0]) < 2 and not is_wary):', 'if True:']
align/test_channels.py:
  test_the_sound_decides_and_a_change_is_told:
    the order of the tiers decides: [align/channels.py, 'side = better[0] if channel is None else side', 'pass']
    crosstalk passes for the speaker: [align/channels.py, 'if _rise_together(levels[:, usual], levels[:, other]):', 'if False:']
