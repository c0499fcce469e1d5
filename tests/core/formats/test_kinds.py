import pytest

from core.formats.kinds import guess_kind

LABELS = {  # a unit follows `|`
    "ecg": "ECG, EKG, ECG0, ECG II, ecg1-ecg2, MLII, II, V5, aVF, Lead I, ECG LA-RA, EKG1, MCL1",
    "resp": "Resp nasal, THOR RES, ABDO RES, Flow.40ms, Airflow, NEW AIR, Thorax, Chest, RIP Sum, "
    "Nasal Pressure, Resp (abdominal), Thermistor, Cannula",
    "ppg": "Pleth, PPG, BVP, Pulse wave, Pulse|mV",
    "spo2": "SpO2, SaO2, SpO2.1s, Saturation, OSAT, SO2, Sp02",
    "pulse": "Pulse, HR, H.R., Heart Rate, PR, Pulse.1s, ECG|bpm",
    "accel": "Accelerometer_X, ACC Y, Z|g, X axis",
    "position": "Position, Body, BodyPos",
    "activity": "Activity",
    "audio": "Audio, Mic",
    "other": "EEG Fpz-Cz, C3-M2, Fp1, EOG(L), EMG chin, ECG Impédance, OX STAT, Crc16, HRV|ms, "
    "Marker, Resp Rate, Leak.2s, Temp rectal, LA-RA, X1",
}


@pytest.mark.parametrize("kind", LABELS)
def test_kinds_by_label_and_unit(kind):
    guessed = {text: guess_kind(*text.split("|")) for text in LABELS[kind].split(", ")}
    assert guessed == dict.fromkeys(guessed, kind)
