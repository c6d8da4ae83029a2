# The aligner's outputs, subtitles and backups. The format is as in methods.yaml.

io/test_backups.py:
  test_an_edit_that_keeps_the_size_and_time_is_seen:
    any recorded name counts as ours:
      [io/backups.py, 'name not in record or record[name] != _signature(directory / name, state)', 'name not in record']
  test_all_that_a_user_wrote_and_we_replaced_is_in_the_backups_and_no_more:
    a backup replaces an earlier one: [io/backups.py, '_move(target, earlier / name)', 'pass']
  test_without_a_record_only_what_would_differ_is_backed_up:
    a file that is written again as it was becomes ours: [io/backups.py, ' and name not in kept', '']
cli/test_outputs.py:
  test_whatever_a_command_wrote_may_be_edited_and_is_not_lost:
    directories are not backed up: [io/overwrite.py, 'stack.enter_context(kind.keeping(directory))', 'pass']
io/test_subtitles.py:
  test_plain_text_stays_text:
    WebVTT is not escaped: [io/subtitles.py, 'return html.escape(text, quote=False)', 'return text']
align/test_cues.py:
  test_cues_take_their_words_times_and_the_others_move_with_them:
    a cue without words stays where it was: [align/cues.py, 'cue.start + shifts[number]', 'cue.start']
align/test_tables.py:
  test_failures_come_first_then_bad_stretches_whatever_the_score:
    only the score sorts: [align/tables.py, '-sum(each.severity for each in bad)', '0.0']
align/test_formats.py:
  test_a_film_and_its_subtitles_give_every_format:
    sound cues are aligned: [align/run.py, 'file.subtitles and is_tag(each.word)', 'False']
align/test_review.py:
  test_in_a_browser_words_are_lit_played_and_marked_and_stay_text:
    words become HTML: [align/review/page.py, 'return html.escape(', 'return (']
