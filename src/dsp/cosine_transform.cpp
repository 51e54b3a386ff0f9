#include "dsp/cosine_transform.hpp"

#include <fftw3.h>

#include <algorithm>
#include <stdexcept>

namespace seisdecon::dsp {

// FFTW's own cosine transforms do not use vector instructions, so the mirrored signal is faster.
CosineTransform::CosineTransform(std::size_t bins) : mirrored_(2 * (bins - 1)), spectrum_(bins) {
  fftwf_plan plan = fftwf_plan_dft_r2c_1d(static_cast<int>(mirrored_.size()), mirrored_.data(),
                                          reinterpret_cast<fftwf_complex*>(spectrum_.data()), FFTW_ESTIMATE);
  if (plan == nullptr) throw std::runtime_error("FFTW could not plan a transform");
  plan_.reset(plan, &fftwf_destroy_plan);
}

void CosineTransform::run() {
  const std::span<float> half = values();
  std::reverse_copy(half.begin() + 1, half.end() - 1, mirrored_.begin() + std::ssize(half));
  fftwf_execute(plan_.get());
  for (std::size_t k = 0; k < half.size(); ++k) half[k] = spectrum_[k].real();
}

}  // namespace seisdecon::dsp
