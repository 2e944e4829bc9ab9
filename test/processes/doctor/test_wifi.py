import pytest

from cbga_ros.processes.doctor.wifi import power_saving_findings


@pytest.mark.parametrize(
    ("script", "faults"),
    [
        ('[ "$*" = "dev mesh7 get power_save" ] && echo "Power save: on"', [True]),
        ('echo "Power save: off"', [False]),
        ('echo "command failed: No such device (-19)"; exit 237', []),
    ],
)
def test_power_saving_is_a_fault_and_other_devices_are_passed_over(
    script, faults, tmp_path, monkeypatch
):
    (tmp_path / "iw").write_text(f"#!/bin/sh\n{script}\n")
    (tmp_path / "iw").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    findings = list(power_saving_findings("mesh7"))
    assert [finding.is_fault for finding in findings] == faults
    assert all("iw dev mesh7 set power_save off" in f.mend for f in findings if f.is_fault)
