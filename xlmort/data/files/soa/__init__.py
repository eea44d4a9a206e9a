"""Tables from the Society of Actuaries' table site, as XTbML or as its CSV export."""

from xlmort.data.files.soa.formats import is_soa_csv, read_soa_csv, read_xtbml

__all__ = ["is_soa_csv", "read_soa_csv", "read_xtbml"]
