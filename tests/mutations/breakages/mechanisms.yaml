# Ways to break the loader of models and the test of what is up to date. methods.yaml explains the layout.

system/test_one_meaning.py:
  test_stored_features_are_decoded_by_the_system_that_made_them:
    every system gets ud: [kaldi/request.py, 'rule=system.types["rule"], own_rule=True', 'own_rule=True']
  test_a_plain_system_with_variances_gets_ud_with_a_warning:
    there is no warning: [kaldi/request.py, '_log.warning(message, made[0].name)', 'pass']

jobs/test_freshness.py:
  test_a_result_is_current_only_with_its_key_its_files_and_its_code:
    the code does not count: [jobs/freshness.py, ' or made_by(self._place) != code_version()', '']
    a missing output does not count: [jobs/freshness.py, 'return all((self.directory / name).exists() for name in names)', 'return bool(names)']
  test_a_script_s_step_depends_on_what_it_names:
    the system does not count: [jobs/freshness.py, 'contents(files), more]', 'contents(files)]']
