"""Each detector in a sentence or two, for a Methods section."""

DESCRIPTIONS = {
    "adaptive": "Adaptive is spindleflow's own detector. It equalises the background spectrum of"
    " the EEG, and finds each person's slow and fast spindle peak frequencies. Around those, a"
    " logistic model turns 13 features of the equalised signal into candidate events, and keeps"
    " those that a scorer would probably mark.",
    "fusion": "Fusion is spindleflow's logistic model of the ConceFT's sigma power, and of the"
    " features of A7 (Lacourse et al., 2019), with seven band envelopes. It keeps the candidate"
    " events that a scorer would probably mark.",
    "conceft_s": "ConceFT-S (Shimizu and Wu) thresholds the sigma amplitude and the normalised"
    " sigma power of the ConceFT.",
    "a7": "A7 (Lacourse et al., 2019) thresholds absolute and relative sigma power, and the"
    " covariance and correlation of the sigma band with the broadband EEG.",
    "rms": "RMS (O'Reilly and Nielsen, 2013) thresholds the root mean square of the sigma band at"
    " a percentile.",
    "yasa": "YASA (Vallat and Walker, 2021) thresholds relative sigma power, the root mean square"
    " of the sigma band, and its correlation with the broadband EEG.",
    "wavelet": "The wavelet detector (Purcell et al., 2017) thresholds the power of a Morlet"
    " wavelet at multiples of its average.",
    "sst_rus": "SST-RUS (Kinoshita et al., 2020) classifies features of the synchrosqueezed"
    " wavelet transform with RUSBoost.",
    "sumo": "SUMO (Kaulen et al., 2022) is a U-Net that labels each sample.",
    "sumov2": "SUMOv2 (Grieger et al., 2025) is a U-Net that labels each sample, and was run with"
    " stored weights.",
    "moelle": "The detector of Mölle et al. (2011) thresholds the smoothed root mean square of the"
    " sigma band at a number of standard deviations above its mean.",
    "ferrarelli": "The detector of Ferrarelli et al. (2007) thresholds the envelope of the"
    " rectified sigma band at an upper and a lower threshold, which follow each channel's"
    " amplitude.",
    "mp_dip": "MP-dip (Durka et al., 2024) decomposes the multichannel EEG by matching pursuit, and"
    " selects the Gabor atoms whose frequency, width and dipole fit are those of a spindle.",
}
ADAPTIVE_VERSIONS = {
    1: " That version omits the equalisation, and has 14 features.",
    3: " Its background follows the night, and it rejects events in runs of alpha activity.",
}
"""How each differs from the description above."""
