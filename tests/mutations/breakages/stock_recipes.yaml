kaldi/programs/test_table_programs.py:
  test_text_is_reshaped:
    a range of fields starts one late: [cli/programs/text_tables.py, 'int(match[1] or 1) - 1', 'int(match[1] or 1)']
  test_a_copy_renames_every_table:
    recordings keep their names without segments:
      - cli/programs/data_dirs.py
      - 'if "segments" in data.tables else utterance'
      - 'if True else utterance'

kaldi/programs/test_graph_programs.py:
  test_both_ways_to_a_grammar_give_the_model_s_probabilities:
    the end of a sentence costs nothing: [cli/programs/grammar.py, 'grammar.final_costs[finals]', '0 * finals']

kaldi/programs/test_lattice_programs.py:
  test_options_decide_the_path:
    the inverse scale multiplies:
      - cli/programs/lattices.py
      - 'args.lm_scale, args.acoustic_scale / args.inv_acoustic_scale'
      - 'args.lm_scale, args.acoustic_scale * args.inv_acoustic_scale'
  test_both_aligners_agree_on_whole_lattices:
    a word ends before its last phone does: [lattices/boundary_alignment.py, 'size < len(places)', 'size <= len(places)']

kaldi/test_stock_recipes.py:
  test_a_real_kaldi_on_path_comes_first:
    ours always runs: [cli/programs/kaldi_root.py, '[[ -f $other && -x $other ]] || continue', 'continue']
  test_many_unreadable_files_are_an_error:
    any loss passes: [kaldi/data_steps.py, '= 0.05, 2', '= 1.0, 2']

kaldi/programs/test_damaged_files.py:
  test_an_arc_to_no_state_is_named:
    OpenFst gets the file unchecked: [cli/programs/fst_files.py, 'check_fst(Path(copy.name))', 'pass']
  test_an_empty_fst_is_no_damage:
    an FST needs a start: [io/graph.py, 'describe(path), -1)', 'describe(path), 0)']
  test_a_huge_state_number_is_refused_only_if_it_is_to_be_kept:
    any number is kept: [cli/programs/fsts.py, 'not keeps_numbers or', 'True or']
  test_a_symbol_s_number_does_not_wrap_round:
    any id passes: [io/text.py, 'int(value) >= 2**31', 'False']
