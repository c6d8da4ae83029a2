"""The noise reduction and waveform processing of ES 202 050, step by step in plain float64."""

import numpy as np
from scipy.signal import lfilter

EPS = np.exp(-10)
CENTRES = [0, 1, 2, 3, 4, 5, 7, 8, 10, 12, 14, 16, 18, 20, 23, 26, 29, 32, 36, 39, 44, 48, 53, 58, 64]
BANDS = np.array([np.interp(range(65), CENTRES, row) for row in np.eye(25)])
BANDS /= BANDS.sum(axis=1, keepdims=True)


def _filter_block(x, start, band_gains):
    f = np.array([0, *(62.5 * BANDS[1:-1] @ np.arange(65)), 4000])
    widths = np.array([f[1] - f[0], *(f[2:] - f[:-2]), f[24] - f[23]]) / 8000
    n = np.arange(-8, 9)
    h = np.cos(2 * np.pi * np.outer(n, f) / 8000) @ (band_gains * widths)
    h *= 0.5 - 0.5 * np.cos(2 * np.pi * (n + 8.5) / 17)
    return np.convolve(np.pad(x, (8, 0))[start : start + 96], h, "valid")


def _stage(x, first_sums=None):
    window = 0.5 - 0.5 * np.cos(2 * np.pi * (np.arange(200) + 0.5) / 200)
    previous, denoised, noise = np.zeros(65), np.zeros(65), np.full(65, EPS)
    mean = flag = run = hang = low = 0
    alpha, out, sums = 0.8, [], []
    for t in range(1, len(x) // 80 - 1):
        start = 80 * (t - 1)
        q = np.abs(np.fft.rfft(np.pad(x, (20, 0))[start : start + 200] * window, 256)) ** 2
        power = np.append((q[0:128:2] + q[1:128:2]) / 2, q[128])
        pm, previous = (power + previous) / 2, power
        if first_sums is None:
            e = 0.5 + 16 * np.log2((64 + np.sum(x[start : start + 80] ** 2)) / 64)
            if t < 10 or e - mean < 20:
                mean = max(mean + (1 / t if t < 10 else 0.03 if e < mean else 0.01) * (e - mean), 80)
            if t > 4 and e - mean > 15:
                flag, run = 1, run + 1
            elif t > 4:
                hang, run = 15 if run > 4 else hang, 0
                flag, hang = (1, hang - 1) if hang else (0, 0)
            keep = 1 if flag else 1 - 1 / t if t < 100 else 0.99
            noise = keep * noise + (1 - keep) * np.sqrt(pm)
        elif t < 11:
            noise = np.sqrt((1 - 1 / t) * noise**2 + pm / t)
        else:
            v = noise**2
            noise = np.sqrt(v * (0.9 + 0.1 * pm / (pm + v) * (1 + 1 / (1 + 0.1 * pm / v))))
        noise = np.maximum(noise, EPS)
        r1 = (0.98 * denoised + 0.02 * np.maximum(np.sqrt(pm) - noise, 0)) / noise
        r2 = np.maximum(r1 / (1 + r1) * np.sqrt(pm) / noise, 0.079432823)
        denoised, gains = r2 / (1 + r2) * np.sqrt(power), BANDS @ (r2 / (1 + r2))
        sums.append(denoised.sum())
        if first_sums is not None:
            ratio = np.prod(first_sums[t - 1 : t + 2]) / noise.sum() ** 3
            snr = 20 / 3 * np.log10(ratio) if ratio > 1e-5 else -100 / 3
            if t < 10 or snr - low < 10:
                low += (1 / t if t < 10 else 0.05 if snr < low else 0.01) * (snr - low)
            if first_sums[t + 1] > 100:
                alpha = min(alpha + 0.15, 0.8) if snr < low + 3.5 else max(alpha - 0.3, 0.1)
            gains = 1 - alpha + alpha * gains
        out.append(_filter_block(x, start, gains))
    return np.concatenate(out), sums


def plain_reduce_noise(x):
    return lfilter([1, -1], [1, 1 / 1024 - 1], _stage(*_stage(x))[0])


def plain_waveform(s):
    if s @ s < 100:
        return s.copy()
    around = np.pad(s, 1, "edge")
    teager = np.floor(np.abs(s**2 - around[:-2] * around[2:]) / 4 + 0.5)
    contour = np.convolve(np.pad(teager, 4, "edge"), np.ones(9), "valid")
    peaks = [int(contour.argmax())] if contour.any() else []
    while peaks and peaks[-1] + 25 < 200:
        peaks.append(max(range(peaks[-1] + 25, min(peaks[-1] + 80, 200)), key=lambda n: (contour[n], n)))
    while peaks and peaks[0] - 25 > 0:
        peaks.insert(0, max(range(max(peaks[0] - 79, 0), peaks[0] - 24), key=lambda n: (contour[n], -n)))
    w, gaps = np.zeros(200), list(np.diff(peaks))
    for peak, gap in zip(peaks, gaps + gaps[-1:], strict=False):
        w[max(peak - 4, 0) : peak - 4 + -(-4 * gap // 5)] = 1
    return s * (0.8 + 0.2 * (w + np.append(w[1:], w[-1])))
