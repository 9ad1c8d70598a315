/** Where a station's topics begin. Its name stays one level, free of wildcards and of what brokers refuse. */
export function topicRoot(station: string): string {
  return `meteor-radar/${station.replace(/[/+#\p{Cc}\p{Cs}\p{Noncharacter_Code_Point}]/gu, '_')}`;
}
