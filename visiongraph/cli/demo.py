"""`visiongraph demo`."""

from .arguments import Out


def demo(out: Out = None) -> None:
    """Track people in a synthetic scene, and a face in a real clip."""
    from ..runs.recorder import OVERLAY_FILE
    from ..runs.report.page import REPORT_FILE
    from ..starters.demo import face_job, scene_job, write_diagram
    from .display import run_and_report

    print("Making a scene and tracking its people.")
    run_and_report(job := scene_job(out))
    print(f"\nReport:  {job.folder / REPORT_FILE}\nVideo:   {job.folder / OVERLAY_FILE}")
    print(f"Diagram: {write_diagram(job)}")
    if faces := face_job(job.folder):
        print("\nTracking the face in a real clip.")
        run_and_report(faces)
        print(f"\nVideo:   {faces.folder / OVERLAY_FILE}")
    else:
        print("\nWith the extra `demo` installed, this also tracks the face in a real clip.")
