#include <cmath>
#include <limits>
#include <numeric>

#include "io/gather_scan.hpp"
#include "io/views.hpp"

namespace seisdecon {
namespace {

constexpr std::size_t kSortWindowBytes = 32 << 10;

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

  void read_header(std::string_view name, Range traces, std::span<double> values) override {
    if (info_.headers_are_raw) return SourceView::read_header(name, traces, values);
    read_in_windows(traces, values, [&](Range window, auto all) { source_->read_header(name, window, all); });
  }

  void read_column(const HeaderColumn& column, Range traces, std::span<std::byte> bytes) override {
    if (column.holds_pointers) return SourceView::read_column(column, traces, bytes);
    read_in_windows(traces, bytes,
                    [&](Range window, auto all) { source_->read_column(column, window, all); });
  }

 private:
  // One call to HDF5 costs as much as thousands of small values, so those between are read too.
  template <class Value, class Read>
  void read_in_windows(Range traces, std::span<Value> values, Read read_window) {
    if (traces.empty()) return;
    const std::size_t width = values.size() / traces.count;
    const std::size_t reach = std::max<std::size_t>(1, kSortWindowBytes / (width * sizeof(Value)));
    const std::span<const std::size_t> places = std::span(order_).subspan(traces.first, traces.count);
    std::vector<std::size_t> rows(traces.count);
    std::iota(rows.begin(), rows.end(), 0);
    std::sort(rows.begin(), rows.end(), [&](std::size_t a, std::size_t b) { return places[a] < places[b]; });
    std::vector<Value> window;
    for (auto row = rows.begin(); row != rows.end();) {
      const std::size_t first = places[*row];
      const auto end =
          std::find_if(row, rows.end(), [&](std::size_t r) { return places[r] >= first + reach; });
      const std::size_t count = places[*(end - 1)] - first + 1;
      window.resize(count * width);
      read_window({first, count}, std::span(window));
      for (; row != end; ++row)
        std::copy_n(&window[(places[*row] - first) * width], width, &values[*row * width]);
    }
  }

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
