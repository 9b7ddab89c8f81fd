(** Finite sums and products in a commutative ring. *)

From Coq Require Export Setoid Morphisms.
From Spinref Require Export Arithmetic.

Lemma iter_shift {A} (f : A -> A) k x : Nat.iter (S k) f x = Nat.iter k f (f x).
Proof. induction k as [|k IH]; [easy|]. simpl in *. now rewrite IH. Qed.

Lemma in_below i n : In i (below n) <-> i < n.
Proof. unfold below. rewrite in_seq. lia. Qed.

Lemma below_succ n : below (S n) = O :: map S (below n).
Proof. unfold below. now rewrite seq_shift. Qed.

Lemma in_pairs {A B C} (join : A -> B -> C) la lb c :
  In c (pairs join la lb) -> exists a b, c = join a b /\ In a la /\ In b lb.
Proof.
  intros (a & Ha & (b & Hc & Hb)%in_map_iff)%in_flat_map. now exists a, b.
Qed.

Lemma tuples_length {A} (l : list A) n t : In t (tuples l n) -> length t = n.
Proof.
  revert t. induction n as [|n IH]; intros t.
  - now intros [<-|[]].
  - intros (a & b & -> & _ & Hb)%in_pairs. simpl. auto.
Qed.

Lemma tuples_nth {A} (l : list A) n t i d : In t (tuples l n) -> i < n -> In (nth i t d) l.
Proof.
  revert t i. induction n as [|n IH]; intros t i; [lia|].
  intros (a & b & -> & Ha & Hb)%in_pairs Hi. destruct i; simpl; [exact Ha|]. apply IH; [exact Hb|lia].
Qed.

Lemma in_tuples {A} (l t : list A) : (forall a, In a l) -> In t (tuples l (length t)).
Proof. intros Hl. induction t as [|a t IH]; [now left|]. apply in_flat_map. eauto using in_map. Qed.

Lemma tuples_choices {A} (l : list A) n : tuples l n = choices (repeat l n).
Proof. induction n; simpl; congruence. Qed.

Fixpoint zip {A B C} (join : A -> B -> C) (la : list A) (lb : list B) : list C :=
  match la, lb with a :: la, b :: lb => join a b :: zip join la lb | _, _ => [] end.

Lemma zip_length {A B C} (join : A -> B -> C) la lb :
  length (zip join la lb) = Nat.min (length la) (length lb).
Proof. revert lb. induction la; intros [|b lb]; simpl; auto. Qed.

Lemma nth_zip {A B C} (join : A -> B -> C) la lb i da db dc :
  i < length la -> i < length lb -> nth i (zip join la lb) dc = join (nth i la da) (nth i lb db).
Proof.
  revert lb i. induction la as [|a la IH]; intros [|b lb] [|i]; simpl; try lia; [easy|].
  intros. apply IH; lia.
Qed.

Lemma zip_map {A B C D} (join : A -> B -> C) f g (l : list D) :
  zip join (map f l) (map g l) = map (fun d => join (f d) (g d)) l.
Proof. induction l; simpl; congruence. Qed.

Lemma map_nth_below {A} (l : list A) d : map (fun i => nth i l d) (below (length l)) = l.
Proof.
  induction l as [|a l IH]; [easy|]. cbn [length]. rewrite below_succ. simpl.
  now rewrite map_map, IH.
Qed.

Lemma nth_map_below {A} (f : nat -> A) n i d : i < n -> nth i (map f (below n)) d = f i.
Proof.
  intros Hi. unfold below. rewrite (nth_indep _ d (f O)) by now rewrite map_length, seq_length.
  now rewrite map_nth, seq_nth.
Qed.

Section Extensionality.
  Context {R : numbers} {A : Type}.

  Lemma sum_ext l (f g : A -> R) : (forall a, In a l -> f a = g a) -> sum l f = sum l g.
  Proof. induction l; simpl; intros H; [easy|]. f_equal; auto. Qed.

  Lemma product_ext l (f g : A -> R) : (forall a, In a l -> f a = g a) -> product l f = product l g.
  Proof. induction l; simpl; intros H; [easy|]. f_equal; auto. Qed.

  #[export] Instance sum_proper l : Proper (pointwise_relation A eq ==> eq) (@sum R A l).
  Proof. intros f g H. apply sum_ext. auto. Qed.

  #[export] Instance product_proper l : Proper (pointwise_relation A eq ==> eq) (@product R A l).
  Proof. intros f g H. apply product_ext. auto. Qed.

  Lemma sum_map {B} (g : B -> A) l (f : A -> R) : sum (map g l) f = \sum_(b <- l) f (g b).
  Proof. induction l; simpl; congruence. Qed.

  Lemma product_map {B} (g : B -> A) l (f : A -> R) : product (map g l) f = \prod_(b <- l) f (g b).
  Proof. induction l; simpl; congruence. Qed.
End Extensionality.

Section Sums.
  Context {R : numbers} {laws : is_ring R}.
  Add Ring R_ring : (@ring_laws R laws).

  Lemma sum_zero {A} (l : list A) : \sum_(a <- l) 0 = 0 :> R.
  Proof. induction l as [|a l IH]; simpl; rewrite ?IH; ring. Qed.

  Lemma sum_add {A} l (f g : A -> R) : \sum_(a <- l) (f a + g a) = sum l f + sum l g.
  Proof. induction l as [|a l IH]; simpl; rewrite ?IH; ring. Qed.

  Lemma sum_sub {A} l (f g : A -> R) : \sum_(a <- l) (f a - g a) = sum l f - sum l g.
  Proof. induction l as [|a l IH]; simpl; rewrite ?IH; ring. Qed.

  Lemma mul_sum {A} l (f : A -> R) c : c * sum l f = \sum_(a <- l) c * f a.
  Proof. induction l as [|a l IH]; simpl; rewrite <- ?IH; ring. Qed.

  Lemma sum_mul {A} l (f : A -> R) c : sum l f * c = \sum_(a <- l) f a * c.
  Proof. induction l as [|a l IH]; simpl; rewrite <- ?IH; ring. Qed.

  Lemma sum_app {A} l k (f : A -> R) : sum (l ++ k) f = sum l f + sum k f.
  Proof. induction l as [|a l IH]; simpl; rewrite ?IH; ring. Qed.

  Lemma sum_swap {A B} la lb (f : A -> B -> R) :
    \sum_(a <- la) \sum_(b <- lb) f a b = \sum_(b <- lb) \sum_(a <- la) f a b.
  Proof.
    induction la as [|a la IH]; simpl.
    - now rewrite sum_zero.
    - now rewrite sum_add, IH.
  Qed.

  Lemma sum_flat_map {A B} (g : A -> list B) l (f : B -> R) :
    sum (flat_map g l) f = \sum_(a <- l) sum (g a) f.
  Proof. induction l as [|a l IH]; simpl; [easy|]. now rewrite sum_app, IH. Qed.

  Lemma sum_pairs {A B C} (join : A -> B -> C) la lb (f : C -> R) :
    sum (pairs join la lb) f = \sum_(a <- la) \sum_(b <- lb) f (join a b).
  Proof. unfold pairs. rewrite sum_flat_map. now setoid_rewrite sum_map. Qed.

  Lemma product_one {A} l (f : A -> R) : (forall a, In a l -> f a = 1) -> product l f = 1.
  Proof. induction l as [|a l IH]; simpl; intros H; [easy|]. rewrite H, IH by auto. ring. Qed.

  Lemma product_mul {A} l (f g : A -> R) : \prod_(a <- l) (f a * g a) = product l f * product l g.
  Proof. induction l as [|a l IH]; simpl; rewrite ?IH; ring. Qed.

  Lemma product_app {A} l k (f : A -> R) : product (l ++ k) f = product l f * product k f.
  Proof. induction l as [|a l IH]; simpl; rewrite ?IH; ring. Qed.

  Lemma product_first n (f : nat -> R) : product (below (S n)) f = f O * \prod_(i <- below n) f (S i).
  Proof. rewrite below_succ. simpl. now rewrite product_map. Qed.

  Lemma product_last n (f : nat -> R) : product (below (S n)) f = product (below n) f * f n.
  Proof. unfold below. rewrite seq_S, product_app. simpl. ring. Qed.

  Lemma product_at n j (f : nat -> R) :
    j < n -> \prod_(i <- below n) (if i =? j then f i else 1) = f j.
  Proof.
    revert j f. induction n as [|n IH]; intros [|j] f Hj; try lia; rewrite product_first; simpl.
    - rewrite product_one by easy. ring.
    - rewrite (IH j (fun i => f (S i))) by lia. ring.
  Qed.

  Lemma sum_at n j (f : nat -> R) : j < n -> \sum_(i <- below n) (if i =? j then f i else 0) = f j.
  Proof.
    revert j f. induction n as [|n IH]; intros [|j] f Hj; try lia;
      rewrite below_succ; simpl; rewrite sum_map; simpl.
    - rewrite sum_zero. ring.
    - rewrite (IH j (fun i => f (S i))) by lia. ring.
  Qed.

  Lemma sum_tuples_zero {A} (l : list A) (f : list A -> R) : sum (tuples l 0) f = f [].
  Proof. simpl. ring. Qed.

  Lemma sum_tuples_succ {A} (l : list A) n (f : list A -> R) :
    sum (tuples l (S n)) f = \sum_(t <- tuples l n) \sum_(a <- l) f (a :: t).
  Proof. simpl. now rewrite sum_pairs, sum_swap. Qed.

  (** The distributive law. *)
  Lemma sum_choices_product {A} (lists : list (list A)) d (f : nat -> A -> R) :
    \sum_(t <- choices lists) \prod_(i <- below (length lists)) f i (nth i t d)
    = \prod_(i <- below (length lists)) (sum (nth i lists []) (f i)).
  Proof.
    revert f. induction lists as [|l lists IH]; intros f; [simpl; ring|].
    cbn [choices length]. rewrite sum_pairs, product_first. cbn [nth].
    rewrite sum_mul. apply sum_ext. intros a _.
    rewrite <- (IH (fun i => f (S i))), mul_sum. apply sum_ext. intros t _. apply product_first.
  Qed.

  Lemma sum_tuples_product {A} (l : list A) n d (f : nat -> A -> R) :
    \sum_(t <- tuples l n) \prod_(i <- below n) f i (nth i t d) = \prod_(i <- below n) (sum l (f i)).
  Proof.
    pose proof (sum_choices_product (repeat l n) d f) as H. rewrite repeat_length in H.
    rewrite tuples_choices, H. apply product_ext. intros i Hi%in_below.
    now rewrite (nth_indep _ [] l), nth_repeat by now rewrite repeat_length.
  Qed.

  (** A tuple of pairs is a pair of tuples. *)
  Lemma sum_tuples_pairs {A B C} (join : A -> B -> C) la lb n (f : list C -> R) :
    sum (tuples (pairs join la lb) n) f
    = \sum_(ta <- tuples la n) \sum_(tb <- tuples lb n) f (zip join ta tb).
  Proof.
    revert f. induction n as [|n IH]; intros f; [simpl; ring|].
    rewrite !sum_tuples_succ, IH. apply sum_ext. intros ta _.
    setoid_rewrite sum_tuples_succ. rewrite (sum_swap la). apply sum_ext. intros tb _.
    now rewrite sum_pairs.
  Qed.

  (** Summing over tables row by row or column by column. *)
  Lemma sum_transpose {A} (l : list A) d width height (f : list (list A) -> R) :
    \sum_(rows <- tuples (tuples l width) height)
       f (map (fun i => map (fun row => nth i row d) rows) (below width))
    = sum (tuples (tuples l height) width) f.
  Proof.
    revert f. induction height as [|height IH]; intros f.
    - rewrite sum_tuples_zero. simpl. unfold below. generalize O. revert f.
      induction width as [|width IH]; intros f first; [now rewrite sum_tuples_zero|].
      rewrite sum_tuples_succ, <- (IH _ (S first)). simpl. ring.
    - cbn [tuples]. rewrite sum_pairs, sum_tuples_pairs. apply sum_ext.
      intros row Hrow%tuples_length. rewrite <- IH. apply sum_ext. intros rows _. f_equal.
      rewrite <- (map_nth_below row d) at 1. now rewrite Hrow, zip_map.
  Qed.
End Sums.
