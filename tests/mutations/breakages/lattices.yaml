# The format is that of methods.yaml.

lattices/test_generation.py:
  test_the_lattice_has_the_best_path_of_each_sequence_within_the_beam:
    the word penalty is left out: [lattices/generation.py, 'self._limits.penalty * (words != 0)', '0 * (words != 0)']
    only the best token may end: [lattices/generation.py, 'ended - ended.min() <= self.beam', 'ended <= ended.min()']
  test_it_is_the_same_search_however_often_the_links_are_pruned:
    pruning on the way judges tokens by their cost so far:
      - lattices/generation.py
      - 'self._prune(np.float32(0))'
      - 'self._prune(self._tokens.costs[self._live])'

lattices/test_rescoring.py:
  test_each_model_gives_the_cost_that_it_should:
    backing off is free: [lattices/const_arpa.py, 'history[:backed_off]', 'history[:0]']
    the exact grammar takes the cheaper way: [lattices/language_models.py, 'grammar.inputs == back_off', 'grammar.inputs < 0']
  test_rescoring_swaps_the_costs_of_every_path:
    the old costs stay: [lattices/rescoring.py, 'added - removed', 'added']

lattices/test_real_lattices.py:
  test_word_times_are_kaldi_s:
    a word keeps only its first phone: [lattices/word_alignment.py, 'phones[:size],', 'phones[:1],']

system/test_grid_search.py:
  test_one_lattice_gives_the_costs_of_a_search_at_each_point:
    the search's penalty counts twice: [system/grid_search.py, 'penalty - middle[1]', 'penalty']

kaldi/test_lattice_steps.py:
  test_without_lattices_the_words_are_the_same_and_new_weights_cost_a_search:
    new scoring options are ignored: [kaldi/scoring.py, 'if options.weights or options.penalties else', 'if False else']
