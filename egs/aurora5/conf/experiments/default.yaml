description: The advanced front end and dereverberation, with and without their uncertainty, and the neural front end
systems:
  - baseline
  - afe
  - afe_ud
  - afe_mi
  - dereverb
  - dereverb_ud
  - neural_ud
