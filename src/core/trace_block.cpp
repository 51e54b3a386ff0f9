#include "core/trace_block.hpp"

namespace seisdecon {

TraceBlock::TraceBlock(std::span<float> data, std::size_t samples, double dt, HeaderReader read_header)
    : data_(data), samples_(samples), dt_(dt), read_header_(std::move(read_header)) {}

std::span<const double> TraceBlock::header(std::string_view name) {
  auto found = headers_.find(name);
  if (found == headers_.end()) {
    std::vector<double> values(traces());
    if (read_header_) read_header_(name, values);
    found = headers_.emplace(name, std::move(values)).first;
  }
  return found->second;
}

void TraceBlock::add_finding(Finding::Type type, std::int64_t key, std::string_view text, double value) {
  findings_.push_back({type, stage_, key, std::string(text), value});
}

Gather::Gather(TraceBlock& block, std::size_t first, std::size_t traces, std::int64_t key)
    : block_(&block),
      data_(block.data().data() + first * block.samples()),
      first_(first),
      traces_(traces),
      samples_(block.samples()),
      key_(key) {}

double Gather::dt() const { return block_->dt(); }

std::span<const double> Gather::header(std::string_view name) const {
  return block_->header(name).subspan(first_, traces_);
}

double Gather::start_time(std::size_t i) const { return header(TraceBlock::kStartTime)[i]; }

void Gather::warn(std::string_view text) const { block_->add_finding(Finding::Type::Warning, key_, text); }

void Gather::note(std::string_view name, double value) const {
  block_->add_finding(Finding::Type::Note, key_, name, value);
}

void Gather::add_row(std::string_view line) const { block_->add_finding(Finding::Type::Row, key_, line); }

}  // namespace seisdecon
