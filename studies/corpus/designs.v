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

// Restoring division, checked by multiplying back.
module divider #(parameter SIZE = 8, VARIANT = 0) (input [SIZE-1:0] dividend, given, output bad);
  localparam BITS = 3 + VARIANT % 4;
  wire [BITS-1:0] divisor = given;
  reg [SIZE-1:0] quotient;
  reg [BITS:0] rest;
  integer n;
  always @* begin
    rest = 0;
    for (n = SIZE - 1; n >= 0; n = n - 1) begin
      rest = {rest, dividend[n]};
      quotient[n] = rest >= divisor;
      if (quotient[n]) rest = rest - divisor;
    end
  end
  wire [SIZE+BITS-1:0] back = quotient * divisor + rest;
  assign bad = divisor != 0 && back != dividend;
endmodule

// A Hamming code must locate any one flipped bit.
module hamming #(parameter SIZE = 8, VARIANT = 0) (input [SIZE-1:0] data, input [9:0] flipped, output bad);
  reg [9:0] check, syndrome;
  integer n;
  always @* begin
    check = 0;
    for (n = 0; n < SIZE; n = n + 1) if (data[n]) check = check ^ (n + 1 + VARIANT);
    syndrome = check;
    for (n = SIZE - 1; n >= 0; n = n - 1) if (data[n] ^ (flipped == n)) syndrome = syndrome ^ (n + 1 + VARIANT);
  end
  assign bad = flipped < SIZE && syndrome != flipped + 1 + VARIANT;
endmodule

// A number, turned into decimal digits by shifting and adding three, and then back.
module decimal #(parameter SIZE = 8, VARIANT = 0) (input [SIZE-1:0] given, output bad);
  localparam DIGITS = SIZE / 3 + 1;
  wire [SIZE-1:0] number = given + VARIANT;
  reg [4*DIGITS-1:0] digits;
  reg [SIZE-1:0] back;
  integer n, place;
  always @* begin
    digits = 0; back = 0;
    for (n = SIZE - 1; n >= 0; n = n - 1) begin
      for (place = 0; place < 4 * DIGITS; place = place + 4)
        if (digits[place +: 4] > 4) digits[place +: 4] = digits[place +: 4] + 3;
      digits = {digits, number[n]};
    end
    for (place = 4 * DIGITS - 4; place >= 0; place = place - 4) back = (back << 3) + (back << 1) + digits[place +: 4];
  end
  assign bad = back != number;
endmodule

// A round-robin arbiter must serve a waiting client within one round.
module arbiter #(parameter SIZE = 8, VARIANT = 0) (input clock, input [SIZE-1:0] requests, output bad);
  localparam CLIENTS = SIZE / 2, WATCHED = VARIANT % CLIENTS;
  reg [7:0] last, chosen, waited;
  integer n;
  always @* begin
    chosen = last;
    for (n = CLIENTS - 1; n >= 0; n = n - 1) if (requests[n]) chosen = n;
    for (n = CLIENTS - 1; n >= 0; n = n - 1) if (requests[n] && n > last) chosen = n;
  end
  always @(posedge clock) begin
    last <= chosen;
    waited <= requests[WATCHED] && chosen != WATCHED ? waited + 1 : 0;
  end
  assign bad = waited >= CLIENTS;
endmodule

// A stack in a shift register must show the top that one in a memory does.
module stack #(parameter SIZE = 8, VARIANT = 0) (input clock, push, pop, input [7:0] given, output bad);
  localparam BITS = 1 + VARIANT % 8;
  reg [8*BITS-1:0] shifted;
  reg [BITS-1:0] cells [0:7];
  reg [2:0] height;
  wire [2:0] top = height - 1;
  always @(posedge clock)
    if (push && height < 7) begin
      shifted <= {shifted, given[BITS-1:0]};
      cells[height] <= given;
      height <= height + 1;
    end else if (pop && height > 0) begin
      shifted <= shifted >> BITS;
      height <= top;
    end
  assign bad = height > 0 && shifted[BITS-1:0] != cells[top];
endmodule
