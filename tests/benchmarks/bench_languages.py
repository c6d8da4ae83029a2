"""How far the English model starts the words of other languages from eSpeak NG's own times.

PYTHONPATH=tests python tests/benchmarks/bench_languages.py
"""

from support.timed_speech import SENTENCES, start_errors

if __name__ == "__main__":
    print("| language | words | mean error, ms | largest |\n|---|--:|--:|--:|")
    for language in SENTENCES:
        _, errors = start_errors(language)
        print(f"| {language} | {len(errors)} | {1000 * errors.mean():.0f} | {1000 * errors.max():.0f} |")
