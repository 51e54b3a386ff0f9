#pragma once

namespace seisdecon::h5 {

/// Lets HDF5 read LZF, which h5py has built in but does not install as a plug-in.
void register_lzf_filter();

}  // namespace seisdecon::h5
