#include <cmath>
#include <limits>
#include <numeric>

#include "io/gather_scan.hpp"
#include "io/views.hpp"

namespace seisdecon {
namespace {

/// Every trace's keys, trace after trace, negated where the order falls. NaN sorts last.
std::vector<double> read_sort_keys(TraceSource& source, const std::vector<std::string>& keys,
                                   const Communicator& ranks) {
  const Range own = Range{0, source.info().traces}.share(ranks.rank(), ranks.size());
  std::vector<double> table(own.count * keys.size());
  ranks.agree([&] {
    for_each_piece(own, kHeaderPiece, [&](Range piece) {
      std::vector<double> values(piece.count);
      for (std::size_t k = 0; k < keys.size(); ++k) {
        const bool falls = keys[k].starts_with('-');
        source.read_header(keys[k].substr(falls ? 1 : 0), piece, values);
        for (std::size_t i = 0; i < piece.count; ++i) {
          const double value = falls ? -values[i] : values[i];
          table[(piece.first - own.first + i) * keys.size() + k] =
              std::isnan(value) ? std::numeric_limits<double>::infinity() : value;
        }
      }
    });
  });
  return concatenate_over_ranks(table, ranks);
}

class SortedSource final : public SourceView {
 public:
  SortedSource(std::unique_ptr<TraceSource> source, std::span<const double> keys)
      : source_(std::move(source)), order_(source_->info().traces) {
    info_ = source_->info();
    info_.gathers = one_gather(info_.traces);
    info_.gather_key.clear();
    const std::size_t width = keys.size() / info_.traces;
    std::iota(order_.begin(), order_.end(), 0);
    std::stable_sort(order_.begin(), order_.end(), [&](std::size_t a, std::size_t b) {
      const auto first = keys.subspan(a * width, width);
      const auto second = keys.subspan(b * width, width);
      return std::lexicographical_compare(first.begin(), first.end(), second.begin(), second.end());
    });
  }

  using SourceView::settle_start_time;

 private:
  Run locate(Range wanted) override {
    Range run{order_[wanted.first], 1};
    while (run.count < wanted.count && order_[wanted.first + run.count] == run.end()) ++run.count;
    return {source_.get(), run};
  }

  std::unique_ptr<TraceSource> source_;
  std::vector<std::size_t> order_;
};

}  // namespace

std::unique_ptr<SourceView> sort_source(std::unique_ptr<TraceSource> source,
                                        const std::vector<std::string>& keys, const Communicator& ranks) {
  const std::vector<double> table = read_sort_keys(*source, keys, ranks);
  auto sorted = std::make_unique<SortedSource>(std::move(source), table);
  ranks.agree([&] { sorted->settle_start_time(); });
  return sorted;
}

}  // namespace seisdecon
