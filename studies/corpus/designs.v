// Each module raises `bad` if its property fails. SIZE makes it harder, and VARIANT gives another design.

// A rotation in stages, against one by a double-width shift, after additions of either order.
module shifter #(parameter SIZE = 8, VARIANT = 0) (input [SIZE-1:0] a, b, c, input [$clog2(SIZE)-1:0] by, output bad);
  wire [SIZE-1:0] first = (a + b) - (c ^ VARIANT), second = (b - (c ^ VARIANT)) + a;
  wire [2*SIZE-1:0] wide = {first, first} >> by;
  reg [SIZE-1:0] staged;
  integer n;
  always @* begin
    staged = second;
    for (n = 0; n < $clog2(SIZE); n = n + 1)
      if (by[n]) staged = (staged >> (1 << n)) | (staged << (SIZE - (1 << n)));
  end
  assign bad = by < SIZE && staged != wide[SIZE-1:0];
endmodule

// The ones of a word, counted in two orders.
module counter #(parameter SIZE = 8, VARIANT = 0) (input [SIZE-1:0] word, output bad);
  localparam CUT = 1 + VARIANT % (SIZE - 1);
  reg [7:0] whole, low, high;
  integer n;
  always @* begin
    whole = 0; low = 0; high = 0;
    for (n = 0; n < SIZE; n = n + 1) whole = whole + word[n];
    for (n = 0; n < SIZE; n = n + 1)
      if (n % 2) low = low + word[(n + CUT) % SIZE]; else high = high + word[(n + CUT) % SIZE];
  end
  assign bad = whole != low + high;
endmodule

// A write-back cache must read what a plain memory does.
module cache #(parameter SIZE = 8, VARIANT = 0) (input clock, write, input [2:0] address, input [7:0] given, output bad);
  localparam BITS = 1 + VARIANT % 8, LINES = 2 << (VARIANT / 8) % 2;
  reg [BITS-1:0] plain [0:7], backing [0:7], lines [0:LINES-1];
  reg [2:0] tags [0:LINES-1];
  reg [LINES-1:0] valid, dirty;
  wire [1:0] line = address & (LINES - 1);
  wire hit = valid[line] && tags[line] == address;
  wire [BITS-1:0] read = hit ? lines[line] : backing[address];
  always @(posedge clock) begin
    if (write) plain[address] <= given;
    if (!hit && valid[line] && dirty[line]) backing[tags[line]] <= lines[line];
    lines[line] <= write ? given : read;
    tags[line] <= address;
    valid[line] <= 1;
    dirty[line] <= write || hit && dirty[line];
  end
  assign bad = read != plain[address];
endmodule

// A pipeline with forwarding must compute what one step at a time does.
module forwarding #(parameter SIZE = 8, VARIANT = 0) (input clock, input [1:0] to, from, other, kind, input [7:0] given, output bad);
  localparam BITS = 2 + VARIANT % 7;
  reg [BITS-1:0] plain [0:3], file [0:3], waiting, expected;
  reg [1:0] target;
  function [BITS-1:0] compute(input [BITS-1:0] a, b);
    compute = kind == 0 ? given : kind == 1 ? a + b : kind == 2 ? a ^ (b >> 1) : a & ~b;
  endfunction
  always @(posedge clock) begin
    plain[to] <= compute(plain[from], plain[other]);
    expected <= compute(plain[from], plain[other]);
    waiting <= compute(from == target ? waiting : file[from], other == target ? waiting : file[other]);
    file[target] <= waiting;
    target <= to;
  end
  assign bad = waiting != expected;
endmodule

// Two accumulators, fed the same bits, which can be steered to one rare pair of values.
module lock #(parameter SIZE = 8, VARIANT = 0) (input clock, input [1:0] key, output bad);
  reg [SIZE-1:0] sum, mixed;
  always @(posedge clock) begin
    sum <= {sum, sum[SIZE-1]} + (key[0] ? mixed : 3 + 2 * VARIANT);
    mixed <= {mixed, mixed[SIZE-1] ^ key[1]} ^ (sum >> 3);
  end
  wire [63:0] rare = 64'h9e3779b97f4a7c15 * (VARIANT + 1);
  assign bad = sum == rare[SIZE-1:0] && mixed == rare[63:64-SIZE];
endmodule
