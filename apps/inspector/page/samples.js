const samples = [
  'It said, "Hello World!"',
  "Good morning, this is the hill station. How do you hear me?",
  "Please send drinking water, blankets and a doctor as soon as possible.",
  "The wind will turn north-west overnight and reach 35 knots by dawn.",
  "We have reached the second hut and will stay here until the snow stops.",
  "BATTERY IS LOW, NEXT CALL IN TWO HOURS",
  "N0CALL de N0CALL/P: I can hear you, but N0CALL/M cannot.",
  "ok see you at the station in 10 mins, dont be late :)",
  "The committee will publish its report on the future of the railway next year.",
  '{"station":"ridge","wind":12.5,"gust":19.0,"rain":0}',
  "Das Boot legt um halb drei ab.",
  "Всем привет, слышно на 2 хопа",
  "EGLL 241050Z 24012KT 9999 FEW030 08/04 Q1015 NOSIG",
  "明天早上我们在车站见。",
  "Is there anything that you need us to bring from the mainland?",
];

export function sampleOtherThan(text) {
  const others = samples.filter((sample) => sample !== text);
  return others[Math.floor(Math.random() * others.length)];
}
